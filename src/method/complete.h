/* What follows from a method's tableau, form and options. */
#ifndef CRK_METHOD_COMPLETE_H
#define CRK_METHOD_COMPLETE_H

#include "method/method.h"

/* Sets the orders and the warning. */
crk_status crk_method_complete(crk_method *method);

#endif
