/* Readers for the values of flags. The comment on each gives the type of its field. */
#ifndef CRK_CLI_FLAGS_VALUES_H
#define CRK_CLI_FLAGS_VALUES_H

#include "flag.h"

flag_reader read_switch;      /* bool */
flag_reader read_text;        /* const char * */
flag_reader read_number;      /* double */
flag_reader read_nonnegative; /* double */
flag_reader read_positive;    /* double */
flag_reader read_count32;     /* int32_t */
flag_reader read_count64;     /* int64_t */
flag_reader read_iteration;   /* crk_iteration */
flag_reader read_driver;      /* crk_cuda_driver */
flag_reader read_precision;   /* crk_precision */
flag_reader read_norm;        /* given_norm */
flag_reader read_emit;        /* crk_kernel_part */
flag_reader read_save;        /* settings */

/* Below 2^53, so that no larger whole number is rounded to one that passes. */
#define LARGEST_COUNT 9e15

/* Moves `text` past `word` if it comes next. */
bool take(const char **text, const char *word);

/* Moves `text` past a finite decimal number and the spaces around it. */
bool take_number(const char **text, double *value);

bool is_number(const char *text, double *value);
bool is_count(double value, double largest);

/* As --norm and --precision spell them. */
const char *norm_name(crk_norm norm);
const char *precision_name(crk_precision precision);

#endif
