/* The module that needs MPI's libraries, and so is loaded only when it is used. */
#ifndef CRK_ENSEMBLE_MODULE_H
#define CRK_ENSEMBLE_MODULE_H

#include "contrakt/base.h"
#include "mpi/transport.h"

/* Loads it for good, from beside this code's file or from where it is installed. */
crk_status crk_module_load_mpi(const transport **found);

#endif
