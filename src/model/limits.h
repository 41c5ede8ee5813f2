/* The limits that docs/models.md states. */
#ifndef CRK_MODEL_LIMITS_H
#define CRK_MODEL_LIMITS_H

enum {
    CRK_MAX_MODEL_BYTES = 8 << 20,
    CRK_MAX_NAME_BYTES = 255,
    CRK_MAX_PARTIALS = 16000000, /* derivatives of a node by a state */
    CRK_MAX_WIDTH = 65536,
    CRK_MAX_POINTS = 10000000, /* of all tables and measured inputs, and their random numbers */
    CRK_MAX_WEIGHTS = 64000000
};

#endif
