#include "table.h"

#include "atols.h"
#include "feature.h"
#include "values.h"

static const flag common_flags[] = {
    {"--t0", "T", read_number, FIELD(run.t0), RUN | BENCH | CERTIFY,
     .help = "start time (default: the model's)"},
    {"--t1", "T", read_number, FIELD(run.t1), RUN | BENCH | CERTIFY,
     .help = "end time, which may be below t0 (default: the last\ntime in --save, or t0 plus the "
             "model's span)"},
    {"--save", "WHEN", read_save, ALL_SETTINGS, RUN | BENCH,
     .help = "end (default), grid (the model's own), every:DT or\nT1,T2,..."},
    {"--feature", "KIND:NAME", read_feature, ALL_SETTINGS, RUN | COMPILE,
     .help = "a column with the min, max, argmax or mean of a state\nor an aux output so far; "
             "repeatable",
     .repeats = true},
    {"--method", "NAME|FILE", read_text, FIELD(solver.method), RUN | CERTIFY | COMPILE,
     .help = "radau5 (default), for stiff models; tsit5, for others,\nor dopri8 at tight "
             "tolerances; auto: tsit5 until a\nmember turns stiff; 'contrakt method' lists all"},
    {"--iteration", "WEIGHT", read_iteration, FIELD(solver.iteration),
     RUN | BENCH | CERTIFY | COMPILE,
     .help = "weight of the stage iteration: auto (default),\nidentity, tableau, diagonal or "
             "jacobian"},
    {"--rtol", "R", read_nonnegative, FIELD(run.rtol), RUN | CERTIFY,
     .help = "relative tolerance (default: 1e-6; single: 1e-4)"},
    {"--atol", "[NAME=]A", read_atol, ALL_SETTINGS, RUN | CERTIFY,
     .help = "absolute tolerance of a state or a vector, or of all\nthe rest; repeatable (default: "
             "it follows each\nstate's size, up to 1e-9; single: 1e-7)",
     .repeats = true},
    {"--step", "H", read_positive, FIELD(run.step), RUN,
     .help = "fixed steps of this size (default: adaptive steps);\nthe default tolerances are then "
             "tighter"},
    {"--largest-step", "H", read_positive, FIELD(run.largest_step), RUN | BENCH | CERTIFY,
     .help = "limit on adaptive steps, to see short inputs"},
    {"--max-steps", "N", read_count64, FIELD(run.max_steps), RUN | BENCH | CERTIFY,
     .help = "step attempts per member (default: a million more\nthan the saved times need)"},
    {"--precision", "P", read_precision, FIELD(solver.precision), RUN | BENCH | COMPILE,
     .help = "double (default) or single"},
    {"--device", "DEVICE", read_text, FIELD(solver.device), RUN | BENCH | CERTIFY,
     .help = "auto (default), cpu, cuda or cuda:N"},
    {"--driver", "DRIVER", read_driver, FIELD(solver.driver), RUN | BENCH | COMPILE,
     .help = "on a GPU: auto (default), fused (one kernel) or\nstaged (cuBLAS, for wide networks)"},
    {"--threads", "N", read_count32, FIELD(solver.threads), RUN | BENCH | CERTIFY,
     .help = "CPU threads (default: one for each core)"},
    {"--vector-bits", "N", read_count32, FIELD(solver.vector_bits), RUN | BENCH | COMPILE,
     .help = "CPU vector width: 128, 256 or 512 (default: widest)"},
    {"--out", "FILE", read_text, FIELD(out), RUN,
     .help = ".csv or .npy file (default: CSV on standard output)"},
    {"--summary", "FILE", read_text, FIELD(ensemble.summary), RUN,
     .help = "CSV with the mean, deviation and quantiles at each\nsaved time; without --out, no "
             "results are written"},
    {"--summary-of", "NAMES", read_text, FIELD(ensemble.summary_of), RUN,
     .help = "its variables, with commas (default: all)"},
    {"--plot", "FILE", read_text, FIELD(ensemble.plot), RUN,
     .help = "a picture of the results, as .svg; without --out, no\nresults are written"},
    {"--plot-of", "NAMES", read_text, FIELD(plot.variables), RUN,
     .help = "its variables (default: the first six)"},
    {"--plot-as", "KIND", read_text, FIELD(plot.kind), RUN,
     .help = "auto (default), lines, bands or sweep"},
    {"--report", "FILE", read_text, FIELD(ensemble.report), RUN,
     .help = "totals and timings as JSON"},
    {"--resume", NULL, read_switch, FIELD(ensemble.resume), RUN,
     .help = "finish an interrupted run, or start if there is none"},
    {"--checkpoint", "SECONDS", read_nonnegative, FIELD(ensemble.checkpoint), RUN,
     .help = "how often to save the state for that (default: 10)"},
    {"--quiet", NULL, read_switch, FIELD(quiet), RUN | BENCH | CERTIFY,
     .help = "print only errors, warnings and failures"},
    {"--arch", "ARCH", read_text, FIELD(arch), COMPILE,
     .help = "cpu (default) or a GPU architecture such as sm_80"},
    {"--emit", "PART", read_emit, FIELD(emit), COMPILE,
     .help = "generated (default): the code made from the model;\nsource: all that is compiled; "
             "ptx: GPU assembly"},
    {0},
};

static const char *read_method(const char *text, void *field) {
    settings *given = field;
    if (given->tuning.method_count == MOST_METHODS) {
        return "at most 32 methods can be compared at once";
    }
    given->methods[given->tuning.method_count++] = text;
    return NULL;
}

static const flag bench_flags[] = {
    {"--method", "NAME|FILE", read_method, ALL_SETTINGS, BENCH, .repeats = true,
     .help = "a method to try; repeatable (default: those that\nare ever the fastest)"},
    {"--accuracy", "E", read_positive, FIELD(tuning.accuracy), BENCH,
     .help = "the error to reach, as a share of each state's\nlargest size (default: 1e-5)"},
    {"--seconds", "S", read_positive, FIELD(tuning.seconds), BENCH,
     .help = "for each timing (default: 0.5)"},
    {0},
};

static const flag method_flags[] = {
    {"--rate", "L", read_nonnegative, FIELD(query.rate), METHOD,
     .help = "a system's contraction rate; with --lipschitz and\n--step, gives the factor of one "
             "step"},
    {"--lipschitz", "L", read_nonnegative, FIELD(query.lipschitz), METHOD,
     .help = "its Lipschitz constant"},
    {"--step", "H", read_positive, FIELD(query.step), METHOD, .help = "the size of the step"},
    {"--norm", "NORM", read_norm, FIELD(query_norm), METHOD,
     .help = "of those constants: 1, 2 (default) or inf"},
    {"--diagonal", "D", read_nonnegative, FIELD(query.diagonal), METHOD,
     .help = "the largest |df_i/dx_i|, which helps in the norms 1\nand inf (default: the Lipschitz "
             "constant)"},
    {0},
};

const flag *flag_after(const flag *last) {
    static const flag *const tables[] = {member_flags, common_flags, bench_flags, method_flags,
                                         contraction_flags};
    bool is_next = last == NULL;
    for (size_t i = 0; i < sizeof tables / sizeof(const flag *); i++) {
        for (const flag *at = tables[i]; at->name != NULL; at++) {
            if (is_next) {
                return at;
            }
            is_next = at == last;
        }
    }
    return NULL;
}
