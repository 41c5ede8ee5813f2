/* Tableau files: first their lines as rows of numbers, then those rows as a method. */
#ifndef CRK_METHOD_TABLEAU_FILE_H
#define CRK_METHOD_TABLEAU_FILE_H

#include "method/method.h"

/* As crk_tableau_arrange, for the bytes of a file. They are changed, and stay the caller's. */
crk_status crk_tableau_parse(crk_text *bytes, const char *label, crk_method *method);

#endif
