/* What the CPU device calls. */

/* On the stack the optimiser can keep much of Work in registers, but the stack is the caller's and
 * may be small. */
enum { WORK_ON_STACK = sizeof(Work) <= 64 * 1024 };

typedef struct Thread {
    Track track;
    Member member;
    Work work[WORK_ON_STACK ? 0 : 1];
} Thread;

/* The host gives each thread this many bytes, zeroed and aligned to 128. */
const unsigned long crk_thread_bytes = sizeof(Thread);

/* Gives whether the thread has more to do, and how many members it finished. */
bool crk_advance(const crk_job *job, void *restrict memory, int attempts, int *finished) {
    Thread *thread = memory;
    Work local[WORK_ON_STACK ? 1 : 0];
    long long evaluations = 0;
    const bool more = integrate(job, &thread->track, &thread->member,
                                WORK_ON_STACK ? local : thread->work, attempts, &evaluations);
    __atomic_fetch_add(job->lane_evaluations, evaluations * LANES / EVALUATION_PARTS,
                       __ATOMIC_RELAXED);
    *finished = thread->track.seldom->finished;
    return more;
}
