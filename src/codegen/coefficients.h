/* The constant tables of a method in C. */
#ifndef CRK_CODEGEN_COEFFICIENTS_H
#define CRK_CODEGEN_COEFFICIENTS_H

#include "base/text.h"
#include "codegen/recipe.h"

/* Appends macros for its sizes, and for the parts of the kernel that it uses, to `sizes`. */
void crk_emit_method(const crk_recipe *recipe, crk_text *sizes, crk_text *code);

#endif
