/* The built-in methods. */
#ifndef CRK_METHOD_CATALOGUE_H
#define CRK_METHOD_CATALOGUE_H

#include "method/method.h"

typedef struct crk_listed crk_listed;

/* NULL if there is none of that name. */
const crk_listed *crk_catalogue_find(const char *name, size_t length);

/* Fills in a method of zeros, but for its name, its order and what options give. */
crk_status crk_catalogue_make(const crk_listed *listed, crk_method *method);

/* Fails with the message for an unknown name. */
crk_status crk_catalogue_refuse(const char *name, size_t length);

#endif
