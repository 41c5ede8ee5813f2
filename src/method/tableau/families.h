/* The fully implicit methods, from their nodes. */
#ifndef CRK_METHOD_TABLEAU_FAMILIES_H
#define CRK_METHOD_TABLEAU_FAMILIES_H

#include "method/tableau/tableau.h"

typedef enum crk_family { CRK_GAUSS, CRK_RADAU_IIA, CRK_RADAU_IA, CRK_LOBATTO_IIIC } crk_family;

/* Lobatto's methods have at least 2 stages. */
crk_tableau crk_family_tableau(crk_family family, int stages);

#endif
