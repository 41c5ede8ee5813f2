/* The fused driver's kernel. A warp's block holds both parts of its Tracks, its Members, and then
 * its Scales or, for a large model, its Works. */

enum {
    TRACK_BYTES = WARP * (sizeof(Track) + sizeof(Seldom)),
    MEMBER_BYTES = IN_WORKSPACE ? sizeof(Member) : WARP * sizeof(Member)
};

/* The host gives each thread this many bytes, with any contents, and launches whole warps. */
extern "C" {
__device__ unsigned long long crk_thread_bytes =
    (TRACK_BYTES + MEMBER_BYTES + (IN_WORKSPACE ? sizeof(Work) : sizeof(Scales))) / WARP;
}

/* One launch of a job. The first does not `resume`; the last leaves `counters->finished` at the
 * number of members. */
extern "C" __global__ void crk_advance(const crk_job job, crk_counters *counters, char *memory,
                                       int attempts, int resume) {
    const long long thread = (long long)blockIdx.x * blockDim.x + threadIdx.x;
    const int lane = threadIdx.x % WARP;
    char *const block = memory + (thread - lane) * crk_thread_bytes;
    unsigned *const track_words = (unsigned *)block + lane;
    real *const member_words = (real *)(block + TRACK_BYTES) + lane;

    Track track = {};
    if (resume) {
        restore(&track, track_words);
        if (!track.busy) {
            return;
        }
    }
#if !IN_WORKSPACE
    track.seldom = (Seldom *)(block + WARP * sizeof(Track)) + lane;
    if (!resume) {
        *track.seldom = Seldom{};
    }
#endif
    long long uncounted = 0;
#if IN_WORKSPACE
    integrate(&job, &track, (Member *)member_words, (Work *)((char *)member_words + MEMBER_BYTES),
              attempts, &uncounted);
#else
    Member member = {};
    Work work;
    if (resume) {
        restore(&member, member_words, sizeof member.scales);
    }
    member.scales = (Scales *)((char *)member_words + MEMBER_BYTES);
    if (integrate(&job, &track, &member, &work, attempts, &uncounted)) {
        preserve(&member, member_words, sizeof member.scales);
    }
#endif
    preserve(&track, track_words);
    if (track.seldom->finished > 0) {
        atomicAdd(&counters->finished, (unsigned long long)track.seldom->finished);
    }
}
