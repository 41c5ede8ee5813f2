/* Loading NVIDIA's libraries at run time, so that one binary serves machines with and without them.
 * A library stays loaded once it is. */
#ifndef CRK_DEVICE_CUDA_LIBRARY_H
#define CRK_DEVICE_CUDA_LIBRARY_H

#include "contrakt/base.h"

/* Opens a library of the CUDA toolkit by its versioned name, or gives NULL. If $CONTRAKT_CUDA_LIBS
 * names a folder, it is the only place. Otherwise a copy that the process has loaded comes first,
 * then the loader's path, $CUDA_HOME and /usr/local/cuda. */
void *crk_toolkit_open(const char *name);

/* Whether the process has the library already, as it does under PyTorch. */
bool crk_library_is_loaded(const char *name);

/* Opens `name` in the folder of the library that holds `symbol`, if it is there. */
void crk_library_open_beside(const void *symbol, const char *name);

/* A function to look up, and the offset of its pointer in a struct. */
typedef struct crk_symbol {
    const char *name;
    size_t offset;
} crk_symbol;

/* Fills the struct `functions`. Gives the name of a missing function, or NULL. */
const char *crk_library_bind(void *library, const crk_symbol *symbols, size_t count,
                             void *functions);

#endif
