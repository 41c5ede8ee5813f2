/* The folder OUTPUT.unfinished, where a run keeps what it needs to be resumed. One process at a
 * time holds it. Failures are printed. */
#ifndef CRK_CLI_UNFINISHED_H
#define CRK_CLI_UNFINISHED_H

#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}, which is also no folder. */
typedef struct unfinished {
    char *folder;
    char *part; /* the paths of the files in it */
    char *state;
    char *next_state;
    char *lock;
    bool held;
    int lock_descriptor;
} unfinished;

/* Makes the folder for `output` if need be, and locks it. */
bool unfinished_hold(unfinished *place, const char *output);

bool unfinished_has_state(const unfinished *place);

/* Replaces the state so that a crash at any moment leaves the old or the new one. Gives errno's
 * value if it fails, else 0, and prints nothing. */
int unfinished_store(const unfinished *place, const void *bytes, size_t length);

/* Removes the state, once the renamed outputs beside the folder are on the disk. */
bool unfinished_forget(const unfinished *place);

/* Unlocks the folder, and removes it unless it has a state. */
void unfinished_release(unfinished *place);

#endif
