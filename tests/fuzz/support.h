/* What the libFuzzer targets share. */
#ifndef CRK_TESTS_FUZZ_SUPPORT_H
#define CRK_TESTS_FUZZ_SUPPORT_H

#include "contrakt.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Aborts, which is how a target reports a fault that no sanitizer sees. */
#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0 : fail_requirement(#condition, __FILE__, __LINE__))

_Noreturn void fail_requirement(const char *condition, const char *file, int line);

/* Whether the input was accepted. If not, the fault must be the input's, and have a message. */
bool accepted(crk_status status);

/* The path of a file in memory that holds these bytes until the next call. */
const char *file_with(const void *bytes, size_t size);

/* The members of a table for a model with the inputs a, b, c, k1, x and y, or NULL if the table is
 * refused. All their values and ids have been read. */
crk_members *read_members(const char *path, const crk_table_options *options);

/* Reads a file as a member table with several options, and as a selection of columns. */
void read_in_every_way(const char *path);

#endif
