/* Runs ensembles on the simulated GPU and prints what they executed, with the limits on throughput
 * that follow for two real GPUs. It measures no time. */
#include <stdio.h>
#include <stdlib.h>

#include "contrakt.h"
#include "gpusim/gpusim.h"

/* One multiprocessor's threads get as many members each as those of a full-sized GPU do. */
enum { MEMBERS = 8192, MOST_PARAMETERS = 25, WARP = 32 };

/* A correctly rounded division is a reciprocal and about this many multiply-adds. */
enum { DIVISION_COST = 8 };

typedef struct workload {
    const char *name;
    crk_precision precision;
    double rtol; /* at which radau5 has about the CPU benchmark's error */
} workload;

static const workload WORKLOADS[] = {{"robertson", CRK_DOUBLE, 2e-3},
                                     {"robertson", CRK_SINGLE, 2e-3},
                                     {"hires", CRK_DOUBLE, 1.3e-4},
                                     {"pollu", CRK_DOUBLE, 1.3e-3}};

/* Peak rates: FLOP/s, in which a multiply-add counts twice, and bytes/s. */
typedef struct card {
    const char *name;
    int capability; /* one above the real one, so that the simulator is handed that one's PTX */
    double doubles, singles, memory, link;
} card;

static const card CARDS[] = {{"A100", 81, 9.7e12, 19.5e12, 1555e9, 32e9},
                             {"H100", 91, 34e12, 67e12, 3350e9, 64e9}};

/* The library sizes launches by the clock. With the clock stopped they grow as short ones do on
 * hardware, and the counts are the same on every run. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's name */
double __wrap_crk_clock_now(void);
double __wrap_crk_clock_now(void) {
    return 0;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void require(bool condition) {
    if (!condition) {
        (void)fprintf(stderr, "gpu_model: %s\n", crk_error_message());
        exit(EXIT_FAILURE);
    }
}

static crk_status discard(void *context, const crk_chunk *chunk) {
    (void)context;
    (void)chunk;
    return CRK_OK;
}

static gpusim_stats simulate(const workload *work, const card *gpu) {
    gpusim_config config;
    gpusim_default_config(&config);
    config.devices[0].capability = gpu->capability;
    config.devices[0].multiprocessors = 1;
    gpusim_reset(&config);

    char path[4096];
    (void)snprintf(path, sizeof path, "%s/%s.ode", EXAMPLES_DIR, work->name);
    crk_model *model = NULL;
    crk_members *members = NULL;
    require(crk_model_load(path, &model) == CRK_OK &&
            crk_members_create(model, &members) == CRK_OK);
    static double rates[MOST_PARAMETERS][MEMBERS];
    unsigned short seed[3] = {1, 2, 3};
    for (size_t j = 0; j < crk_model_count(model, CRK_PARAMETER) && j < MOST_PARAMETERS; j++) {
        for (size_t i = 0; i < MEMBERS; i++) {
            rates[j][i] = crk_model_value(model, CRK_PARAMETER, j) * exp2(2 * erand48(seed) - 1);
        }
        require(crk_members_array(members, crk_model_name(model, CRK_PARAMETER, j), rates[j],
                                  MEMBERS, 1) == CRK_OK);
    }
    crk_solver_options options = CRK_SOLVER_OPTIONS_INIT;
    options.device = "cuda:0";
    options.precision = work->precision;
    crk_run_options run = CRK_RUN_OPTIONS_INIT;
    run.rtol = work->rtol;
    run.atol = 1e-4 * work->rtol;
    crk_solver *solver = NULL;
    crk_report report = CRK_REPORT_INIT;
    require(crk_solver_create(model, &options, &solver) == CRK_OK &&
            crk_solver_stream(solver, members, &run, discard, NULL, &report) == CRK_OK &&
            report.failed == 0);
    crk_solver_free(solver);
    crk_members_free(members);
    crk_model_free(model);

    gpusim_stats stats;
    gpusim_get_stats(0, &stats);
    return stats;
}

/* `counts` begins with multiply-adds, other arithmetic, divisions and conversions. */
static double weigh(const uint64_t *counts, double fused, double division, double conversion) {
    return (fused * (double)counts[0] + (double)counts[1] + division * (double)counts[2] +
            conversion * (double)counts[3]) /
           MEMBERS;
}

static void print_row(const workload *work, const card *gpu) {
    const gpusim_stats stats = simulate(work, gpu);
    double warps = 0;
    double threads = 0;
    for (int kind = 0; kind < GPUSIM_CLASSES; kind++) {
        warps += (double)stats.warp_instructions[kind];
        threads += (double)stats.thread_instructions[kind];
    }
    /* An instruction takes the whole warp's turn in its pipeline, however few lanes are active. */
    const double in_double = 2 * WARP *
                             weigh(stats.warp_instructions + GPUSIM_F64_FMA, 1, DIVISION_COST, 1) /
                             gpu->doubles;
    const double in_single = 2 * WARP *
                             weigh(stats.warp_instructions + GPUSIM_F32_FMA, 1, DIVISION_COST, 1) /
                             gpu->singles;
    const double arithmetic = 1 / fmax(in_double, in_single);
    const double memory = gpu->memory * MEMBERS / (32.0 * (double)stats.global_sectors);
    const double link =
        gpu->link * MEMBERS / fmax((double)stats.bytes_to_device, (double)stats.bytes_to_host);
    const double ceiling = fmin(arithmetic, link);
    printf("| %s, %s | %s | %.0f | %.0f | %.0f | %.0f | %.0f%% | %.1f | %.1f | %.1f | %.1f |\n",
           work->name, work->precision == CRK_SINGLE ? "single" : "double", gpu->name,
           threads / MEMBERS, weigh(stats.thread_instructions + GPUSIM_F64_FMA, 2, 1, 0),
           weigh(stats.thread_instructions + GPUSIM_F32_FMA, 2, 1, 0),
           (double)(stats.global_bytes_loaded + stats.global_bytes_stored) / MEMBERS,
           100 * threads / (WARP * warps), arithmetic / 1e6, link / 1e6, ceiling / 1e6,
           fmin(ceiling, memory) / 1e6);
    (void)fflush(stdout);
}

int main(void) {
    puts("A model, not a measurement. Counts are per member; limits are in millions of members per "
         "second.\n\n"
         "| Problem | GPU | Instructions | FP64 operations | FP32 operations | Global bytes | "
         "Active lanes "
         "| Arithmetic limit | PCIe limit | Ceiling | Without caches |\n"
         "|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    for (size_t i = 0; i < sizeof WORKLOADS / sizeof *WORKLOADS; i++) {
        for (size_t j = 0; j < sizeof CARDS / sizeof *CARDS; j++) {
            print_row(&WORKLOADS[i], &CARDS[j]);
        }
    }
    return EXIT_SUCCESS;
}
