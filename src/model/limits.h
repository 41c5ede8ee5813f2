/* The limits that docs/models.md states. */
#ifndef CRK_MODEL_LIMITS_H
#define CRK_MODEL_LIMITS_H

enum {
    CRK_MAX_MODEL_BYTES = 8 << 20,
    CRK_MAX_ARRAY_BYTES = 16 << 20, /* of all statements with brackets, written out */
    CRK_MAX_ARRAY_LINES = 200000,
    CRK_MAX_NAME_BYTES = 255,
    CRK_MAX_NESTING = 200,
    CRK_MAX_ARGUMENTS = 32,
    CRK_MAX_CALL_DEPTH = 100,
    CRK_MAX_DEPTH = 400,          /* calls, sums and shifts to later lines, within each other */
    CRK_MAX_EXPANSION = 10000000, /* terms, with every call of a function and sum written out */
    CRK_MAX_NODES = 1000000,
    CRK_MAX_PARTIALS = 16000000, /* derivatives of a node by a state */
    CRK_MAX_WIDTH = 65536,
    CRK_MAX_ELEMENTS = 200000,  /* of all declared vectors */
    CRK_MAX_INITIALS = 2000000, /* set by all ranges after `init` */
    CRK_MAX_POINTS = 10000000,  /* of all tables and measured inputs, and their random numbers */
    CRK_MAX_TABLE_BYTES = 256 << 20, /* of the file of one of them */
    CRK_MAX_WEIGHTS = 64000000,
    CRK_MAX_HEADER_BYTES = 8 << 20, /* of a safetensors file */
    CRK_MAX_WARNINGS = 100
};

#endif
