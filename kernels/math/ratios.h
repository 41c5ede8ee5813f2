/* The quotients that a model's removable 0/0 become. Each is 1 where its argument is 0. */

#define DEFINE_RATIO(name, quotient, wide_quotient)                                                \
    FUNCTION real own_##name(real u) {                                                             \
        return select(u == ZERO, ONE, quotient);                                                   \
    }                                                                                              \
    FUNCTION wide name##_wide(wide u) {                                                            \
        return select_wide(narrow_mask(u == splat_wide(0)), splat_wide(1), wide_quotient);         \
    }

DEFINE_RATIO(bernoulli, u / own_expm1(u), u / CALL1_WIDE(expm1, u))
DEFINE_RATIO(exprel, own_expm1(u) / u, CALL1_WIDE(expm1, u) / u)
DEFINE_RATIO(sinc, CALL1(sin, u) / u, CALL1_WIDE(sin, u) / u)
DEFINE_RATIO(sinhc, CALL1(sinh, u) / u, CALL1_WIDE(sinh, u) / u)
DEFINE_RATIO(tanhc, own_tanh(u) / u, CALL1_WIDE(tanh, u) / u)
