/* The flags about contraction. */
#ifndef CRK_CLI_FLAGS_CONTRACTION_H
#define CRK_CLI_FLAGS_CONTRACTION_H

#include "flag.h"

extern const flag contraction_flags[];

#endif
