/* The report on a method, for people. */
#ifndef CRK_CLI_METHOD_TEXT_H
#define CRK_CLI_METHOD_TEXT_H

#include "report.h"

void method_print_text(const method_report *report);

#endif
