/* The report on a method as JSON. docs/analyser.md describes its keys. */
#ifndef CRK_CLI_METHOD_JSON_H
#define CRK_CLI_METHOD_JSON_H

#include "report.h"

/* These print their own errors. */
bool method_print_json(const method_report *report);
bool method_list_json(const crk_method_info *infos, size_t count);

#endif
