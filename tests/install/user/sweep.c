/* A user's program: sweeps k1 of Robertson's reaction, and prints what the command would. */
#include <stdio.h>

#include <contrakt.h>

enum { MEMBERS = 1001, COLUMNS = 4 };

int main(int argc, char **argv) {
    static double values[MEMBERS][COLUMNS];
    static int32_t outcomes[MEMBERS];
    crk_run_options run = CRK_RUN_OPTIONS_INIT;
    run.t1 = 40;
    crk_results results = CRK_RESULTS_INIT;
    results.values = values[0];
    results.outcomes = outcomes;

    crk_model *model = NULL;
    crk_members *members = NULL;
    crk_solver *solver = NULL;
    const bool done = argc == 2 && crk_model_load(argv[1], &model) == CRK_OK &&
                      crk_members_create(model, &members) == CRK_OK &&
                      crk_members_sweep(members, "k1", 0.02, 0.06, MEMBERS, CRK_LINEAR) == CRK_OK &&
                      crk_solver_create(model, NULL, &solver) == CRK_OK &&
                      crk_solver_run(solver, members, &run, &results, NULL) == CRK_OK;
    if (done) {
        puts("member,k1,t,a,b,c,mass,status");
    } else {
        (void)fprintf(stderr, "%s\n", argc == 2 ? crk_error_message() : "usage: sweep MODEL");
    }
    for (size_t i = 0; done && i < MEMBERS; i++) {
        printf("%zu,%.17g,%g,%.17g,%.17g,%.17g,%.17g,%s\n", i, crk_members_input(members, 0, i),
               run.t1, values[i][0], values[i][1], values[i][2], values[i][3],
               crk_outcome_name((crk_outcome)outcomes[i]));
    }
    crk_solver_free(solver);
    crk_members_free(members);
    crk_model_free(model);
    return !done;
}
