/* A model's tables, which lie among its weights as doubles. */

/* How many of the ascending values are at most x. */
FUNCTION wide find_in(const scalar *weights, long long start, int count, wide x) {
    const double *values = (const double *)weights + start;
    for (int lane = 0; lane < LANES; lane++) {
        const double wanted = LANE(x, lane);
        int first = 0;
        for (int left = count; left > 1; left -= left / 2) {
            first += values[first + left / 2] <= wanted ? left / 2 : 0;
        }
        LANE(x, lane) = wanted <= INFINITE ? first + (values[first] <= wanted) : wanted;
    }
    return x;
}

FUNCTION wide entry_of(const scalar *weights, long long start, int count, wide place) {
    const double *values = (const double *)weights + start;
    for (int lane = 0; lane < LANES; lane++) {
        const double wanted = LANE(place, lane);
        const int clamped = wanted >= count ? count - 1 : wanted > 0 ? (int)wanted : 0;
        LANE(place, lane) = wanted <= INFINITE ? values[clamped] : wanted;
    }
    return place;
}
