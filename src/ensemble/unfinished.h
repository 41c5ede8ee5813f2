/* The folder OUTPUT.unfinished, where a run keeps what it needs to be resumed. One process at a
 * time holds it. */
#ifndef CRK_ENSEMBLE_UNFINISHED_H
#define CRK_ENSEMBLE_UNFINISHED_H

#include "ensemble/setup.h"

/* Starts as {0}, which is also no folder. */
typedef struct crk_unfinished {
    char *folder;
    char *part; /* the paths of the files in it */
    char *state;
    char *next_state;
    char *lock;
    bool held;
    int lock_descriptor;
} crk_unfinished;

/* Makes the folder for `output` if need be, and locks it. */
crk_status crk_unfinished_hold(crk_unfinished *place, const crk_setup *setup, const char *output);

bool crk_unfinished_has_state(const crk_unfinished *place);

/* Replaces the state so that a crash at any moment leaves the old or the new one. */
crk_status crk_unfinished_store(const crk_unfinished *place, const void *bytes, size_t length);

/* Removes the state, once the renamed outputs beside the folder are on the disk. */
crk_status crk_unfinished_forget(const crk_unfinished *place);

/* Unlocks the folder, and removes it unless it has a state. */
void crk_unfinished_release(crk_unfinished *place);

#endif
