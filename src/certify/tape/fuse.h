/* Recognising saturating rates, activations and kinks. Every rewriting here is an identity
 * of real numbers. A formula that is not recognised only gets wider bounds. */
#ifndef CRK_CERTIFY_TAPE_FUSE_H
#define CRK_CERTIFY_TAPE_FUSE_H

#include "certify/tape/tape.h"

/* The current element of x in a form that bounds better than its own, or CRK_NO_CELL. */
int32_t crk_emit_fused(crk_taping *taping, crk_expr x);

#endif
