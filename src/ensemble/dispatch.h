/* The two sides of a run under way. Failures are printed. */
#ifndef CRK_CLI_DISPATCH_H
#define CRK_CLI_DISPATCH_H

#include "outputs.h"
#include "ranks.h"

/* On rank 0: shares out the members that `files` lack, itself included, and takes them in order. */
bool dispatch_members(cluster *group, const job *run, outputs *files);

/* On the others: solves what rank 0 orders, until that says stop or this rank fails. */
void serve_members(cluster *group, const job *run);

#endif
