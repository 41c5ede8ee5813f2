/* The value and the partial derivatives of each cell of a tape, over a box. */
#ifndef CRK_CERTIFY_TAPE_LOCAL_H
#define CRK_CERTIFY_TAPE_LOCAL_H

#include "certify/tape/enclosure.h"

/* Evaluates the cone over `box` [variables]. A formula that only touches a kink on the border of
 * the box is smooth within it, unless `strict` asks for the slopes on both sides. */
void crk_enclose(crk_enclosure *enclosure, const crk_interval *box, bool strict);

#endif
