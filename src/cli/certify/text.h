/* The answer in words. */
#ifndef CRK_CLI_CERTIFY_TEXT_H
#define CRK_CLI_CERTIFY_TEXT_H

#include "answer.h"

void answer_print(const answer *found);

#endif
