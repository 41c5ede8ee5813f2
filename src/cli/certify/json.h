/* The answer as JSON. docs/certificates.md describes its keys. */
#ifndef CRK_CLI_CERTIFY_JSON_H
#define CRK_CLI_CERTIFY_JSON_H

#include "answer.h"

/* Prints an error if memory runs out. */
bool answer_print_json(const answer *found);

#endif
