/* The names are those of SciPy, MATLAB, torchdiffeq, diffrax, DifferentialEquations.jl, deSolve,
 * SUNDIALS, GSL and XPPAUT, in lower case and without punctuation. */
#include "method/foreign.h"

#include <string.h>

#include "base/ascii.h"
#include "contrakt/method.h"

/* clang-format off */
static const crk_foreign_method METHODS[] = {
    {"radau5", NULL, "radau radauiia radauiia5"},
    {"radau3", NULL, "radauiia3"},
    {"radau9", NULL, "radauiia9"},
    {"dopri5", NULL, "rk45 ode45 dp5 dp54 dopri dopri45 dopri54 dormandprince rk45dp7 5dp ode5"},
    {"dopri8", NULL, "dop853 dopri853 dp8 83dp"},
    {"tsit5", NULL, "tsit54 tsitouras"},
    {"rk4", NULL, "rungekutta rungekutta4 ode4"},
    {"euler", NULL, "forwardeuler expliciteuler ode1"},
    {"heun2", NULL, "heun adaptiveheun modeuler improvedeuler ode2"},
    {"ssp3", NULL, "ssprk3 ssprk33"},
    {"backward-euler", NULL, "impliciteuler backwardeuler backeul bdf1 rk1imp ode1be"},
    {"midpoint", NULL, "implicitmidpoint rk2imp"},
    {"gauss4", NULL, "rk4imp"},
    {"auto", "a model that may or may not be stiff",
     "lsoda lsodar odeint autotsit5 autovern7 autovern9"},
    {"radau5", "a stiff model",
     "bdf ndf gear stiff ode15s ode15i ode23s ode23t ode23tb cvode cvodes cvodebdf vode zvode "
     "lsode lsodes msbdf bsimp daspk dassl ida qndf fbdf trbdf2 trapezoid cranknicolson "
     "rosenbrock rosenbrock23 2rb rodas rodas3 rodas4 rodas4p rodas5 rodas5p kvaerno3 kvaerno4 "
     "kvaerno5 kencarp3 kencarp4 kencarp5 seulex"},
    {"tsit5", "a model that is not stiff",
     "rk23 ode23 ode3 bs3 bs5 bosh3 rk23bs fehlberg fehlberg2 rkf45 rk45f rk45ck rkck cashkarp "
     "qualrk rk2 ralston midpoint explicitmidpoint"},
    {"dopri8", "a model that is not stiff, at tight tolerances",
     "ode78 ode89 ode113 vern6 vern7 vern8 vern9 rk8pd rk78dp rk78f adams explicitadams "
     "implicitadams fixedadams cvodeadams msadams vcabm odex"},
};

static const struct {
    const char *flag;
    const char *keyword;
    const char *remark;
    const char *theirs;
} OPTIONS[] = {
    {"--largest-step", "largest_step", "", "maxstep maxstepsize hmax dtmax maxdt maximumtimestep largeststep"},
    {"--max-steps", "max_steps", "", "mxstep mxsteps nsteps maxiters maxnumsteps maximumnumsteps maxsteps"},
    {"--step", "step", "It makes the steps fixed, and does not choose the saved times",
     "dt stepsize fixedstep step"},
    {"--rtol", "rtol", "", "reltol relativetolerance toler epsrel"},
    {"--atol", "atol", "", "abstol absolutetolerance atoler epsabs"},
    {"--method", "method", "", "solver alg algorithm integrator meth"},
    {"--t0", "t0", "", "tstart tinit tinitial start starttime"},
    {"--t1", "t", "", "t1 tend tf tfinal tmax tstop end endtime stoptime total duration"},
    {"--t1", "t", "That is the end, and t0 is the start", "tspan span timespan"},
    {"--save", "t", "", "teval saveat times ts tout outputtimes save"},
    {"--save", "every", "Values between the steps are interpolated at the saved times",
     "denseoutput dense refine saveeverystep nout every"},
    {"--set", "params", "", "args p parms pars parameters params set"},
    {"--set", "y0", "", "x0 u0 y0 init inits initial initialstate"},
    {"--threads", "threads", "", "njobs workers nthreads numthreads cores"},
    {"--precision", "precision", "", "dtype"},
    {NULL, NULL, "Leave it out, since each member chooses its own first step",
     "firststep initialstep h0 hini dt0"},
    {NULL, NULL, "Leave it out, since a step may be as short as the time can resolve",
     "minstep minstepsize hmin dtmin"},
    {NULL, NULL, "Leave it out, since the Jacobian and its pattern are derived from the model",
     "jac jacobian dfun jacfunc jacsparsity jpattern jacprototype lband uband"},
    {NULL, NULL, "Leave it out, since the model is compiled for all members at once",
     "vectorized tfirst"},
    {NULL, NULL, "Leave it out, since the steps end at the model's switches in time by themselves",
     "tcrit tstops jumpt jumpts stept stepts ddiscontinuities"},
    {NULL, NULL, "An event is a line of the model, such as 'global 1 x-1 {x=0}'",
     "events event eventfn callback rootfun rootfunc"},
    {NULL, NULL, "There is no mass matrix; solve the equations for the derivatives",
     "mass massmatrix"},
};
/* clang-format on */

/* Compares letters and digits alone, up to an opening parenthesis as in "Tsit5()". */
static bool spells(const char *word, size_t word_length, const char *name, size_t length) {
    size_t matched = 0;
    for (size_t i = 0; i < length && name[i] != '('; i++) {
        const bool counts = strchr("-_ ", name[i]) == NULL;
        if (counts && (matched == word_length || word[matched++] != crk_ascii_lower(name[i]))) {
            return false;
        }
    }
    return matched == word_length;
}

static bool is_among(const char *words, const char *name, size_t length) {
    for (; *words != '\0'; words += strspn(words, " ")) {
        const size_t word_length = strcspn(words, " ");
        if (spells(words, word_length, name, length)) {
            return true;
        }
        words += word_length;
    }
    return false;
}

const crk_foreign_method *crk_foreign_method_find(const char *name, size_t length) {
    for (size_t i = 0; i < sizeof METHODS / sizeof *METHODS; i++) {
        if (is_among(METHODS[i].theirs, name, length)) {
            return &METHODS[i];
        }
    }
    return NULL;
}

const char *crk_option_equivalent(const char *name, const char **flag, const char **keyword) {
    *flag = *keyword = NULL;
    for (size_t i = 0; i < sizeof OPTIONS / sizeof *OPTIONS; i++) {
        if (is_among(OPTIONS[i].theirs, name, strcspn(name, "="))) {
            *flag = OPTIONS[i].flag;
            *keyword = OPTIONS[i].keyword;
            return OPTIONS[i].remark;
        }
    }
    return NULL;
}
