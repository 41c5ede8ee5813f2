/* contrakt run: integrate the members and write the results. */
#include "command.h"
#include "dispatch.h"
#include "greeting.h"
#include "interrupt.h"
#include "message.h"
#include "paths.h"
#include "progress.h"

static bool prepare(cluster *group, job *run, outputs *files) {
    if (!paths_are_distinct(run->given) || !job_read(run)) {
        return false;
    }
    interrupt_catch();
    if (!run->given->quiet) {
        progress_enable();
    }
    if (!outputs_open(files, run, (size_t)group->own.ranks) || !job_compile(run)) {
        return false;
    }
    if (files->place.held || group->own.ranks > 1) {
        files->facts = job_facts(run);
        if (files->facts == NULL) {
            return false;
        }
    }
    return greetings_gather(group, run, files->facts, files->account.ranks);
}

static int lead(cluster *group, job *run) {
    outputs files = {0};
    bool done = prepare(group, run, &files);
    if (done) {
        interrupt_protect(files.place.held);
        done =
            outputs_begin(&files) && dispatch_members(group, run, &files) && outputs_commit(&files);
    }
    if (!done) {
        outputs_suspend(&files);
    }
    outputs_free(&files);
    interrupt_protect(false);
    if (done) {
        account_print(&files.account);
    }
    account_free(&files.account);
    return !done                                   ? EXIT_ERROR
           : tally_failed(&files.account.sums) > 0 ? EXIT_MEMBERS_FAILED
                                                   : EXIT_DONE;
}

/* After a signal it must outlive the save on rank 0, which a launcher ends once any rank has died.
 */
static void follow(cluster *group, job *run) {
    enum { SAVE_SECONDS = 50 };
    interrupt_allow(SAVE_SECONDS);
    if (job_read(run)) {
        interrupt_catch();
        if (job_compile(run) && greeting_send(group, run)) {
            serve_members(group, run);
        }
    }
}

/* Rank 0 speaks for all. A launcher that saw another rank fail would end it before it could. */
static int perform(const settings *given) {
    settings own = *given;
    cluster group = {0};
    job run = {.given = &own};
    const bool joined = cluster_join(&group, &own.solver);
    int status = group.own.rank == 0 ? EXIT_ERROR : EXIT_DONE;
    if (joined && group.own.rank == 0) {
        status = lead(&group, &run);
    } else if (joined) {
        follow(&group, &run);
    }
    cluster_leave(&group);
    job_free(&run);
    return status;
}

const command run_command = {
    .name = "run",
    .bit = RUN,
    .operand = "MODEL",
    .summary = "Integrate a model for one or many members",
    .closing = "NAME is a parameter, or a state for its initial value.\n"
               "Exit status: 0 done; 1 some members failed, but the output is complete;\n"
               "2 an error, and existing files are as they were.\n\n"
               "Example:\n"
               "  contrakt run model.ode --sweep k1=0.01:1:1000:log --t1 40 --out result.csv\n",
    .perform = perform,
};
