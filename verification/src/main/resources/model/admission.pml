/*
 * One call against one or two servers: admission, the fence, cancel and re-aiming, through any
 * number of restarts.
 *
 * Other calls matter to this one only by raising a mark or a watermark past its birth time, which
 * may happen at any step. So a mark, lease or fence is one bit: whether it has reached BORN. A
 * server's clock may start well before BORN or pass it, so the client's clock may be any distance
 * from it.
 */
#include "common.pml"

#define EPSILON 1
#define BORN    4
#define TEXPIRE 6
#define SETTLE  2
#define HORIZON 10

#define ADDRESS 2 /* a target; 0 and 1 are the servers' ids */

mtype = { NONE, QUEUED, RUNNING, DONE, REFUSED };

/* Scenarios. With none set, one server owns the address and has no state directory. */
bit stored;       /* the servers have state directories */
bit wild_clocks;  /* a server may start with any time on its clock */
bit handover;     /* two servers own the address in turn */
bit replicas;     /* two servers run at once, and neither owns the address */
bit first_owns;   /* in either case, the first owns it and the second does not */

/* Broken rules. */
bit no_fence, no_address_fence, short_address_fence, no_ahead_test, no_lease, trust_mark_on_reboot;
bit forget_fence_on_start, id_outlives_process, no_target_test, reaim_twice, hint_is_verdict;
bit no_mark_on_refusal, cancel_leaves_no_record, release_before_expiry, no_settle_window;
bit refuse_for_ever, no_start_test, no_watermark, clock_steps_back;
bit hints_id_when_fenced, hints_id_when_ahead;

typedef Server {
  bit up;
  byte clock;
  bit fenced;
  bit address_fenced;
  bit watermark;
  mtype record = NONE;
  bit acknowledged;
  byte keep_until;

  /* The state directory. */
  bit mark;
  bit lease;
  bit lease_is_fence;
}
Server server[2];
byte latest_clock; /* the highest time that any server's clock has shown */

/* The network: the FIRST message and the cancel, by target; hints, by sender; any answer. */
bit sent[3];
bit hinted[2];
bit answered;

/* The client. Until it acknowledges an answer it may believe any refusal that was ever sent. */
bit aimed_at_id;
bit settled;
bit not_executed;

byte runs;

#define S server[s]
#define exists(s) (s == 0 || handover || replicas)
#define owns(s) (first_owns -> s == 0 : !replicas)
#define may_start(s) (exists(s) && !server[s].up && !(handover && server[1 - s].up))
#define reaches(s) (server[s].up && (sent[s] || (sent[ADDRESS] && (owns(s) || no_target_test))))

inline set_clock(s, time) {
  S.clock = time;
  latest_clock = (wild_clocks -> 0 : max(latest_clock, S.clock))
}

inline start(s, time) {
  S.up = 1;
  set_clock(s, time);
  S.fenced = (S.lease_is_fence -> S.lease : S.mark);
  S.mark = S.fenced && !(forget_fence_on_start && S.lease_is_fence);
  S.lease = S.fenced;
  S.lease_is_fence = 0;
  S.fenced = S.fenced && !no_fence;
  S.address_fenced = !no_address_fence && BORN <= S.clock + (2 - short_address_fence) * EPSILON;
  printf("server %d starts at time %d; fenced by its directory: %d, by its start time: %d\n",
    s, S.clock, S.fenced, S.address_fenced)
}

inline halt(s) {
  S.up = 0; S.clock = 0; S.fenced = 0; S.address_fenced = 0; S.watermark = 0;
  S.record = NONE; S.acknowledged = 0; S.keep_until = 0;
  if
  :: !stored ->
    /* The next run has a new id, so whatever names the old one is void. */
    S.mark = 0; S.lease = 0; S.lease_is_fence = 0;
    sent[s] = sent[s] && id_outlives_process;
    hinted[s] = 0
  :: else
  fi
}

inline refuse() {
  printf("  it answers: never ran\n");
  answered = 1;
  not_executed = not_executed || !settled
}

inline hint() {
  printf("  it gives a hint, and no verdict\n");
  not_executed = not_executed || (hint_is_verdict && !settled)
}

inline keep(s, state) {
  S.record = state;
  S.keep_until = max(TEXPIRE, S.clock) + (no_settle_window -> 0 : SETTLE)
}

/* The FIRST message or the cancel reaches a server that is its target. */
inline receive(s, cancel, room) {
  if
  :: S.record == QUEUED && cancel -> keep(s, REFUSED); refuse()
  :: S.record == REFUSED -> refuse()
  :: S.record == NONE ->
    if
    :: (BORN > S.clock + EPSILON && !no_ahead_test) ||
       S.fenced ||
       (S.address_fenced && !sent[s]) ||
       (S.clock >= TEXPIRE + SETTLE && !refuse_for_ever) -> hint()
    :: else ->
      if
      :: stored && !S.lease && !no_lease -> printf("  the call waits for a lease\n")
      :: else ->
        if
        :: S.clock >= TEXPIRE || S.watermark ->
          S.mark = S.mark || !no_mark_on_refusal;
          refuse()
        :: else ->
          S.mark = 1;
          if
          :: !room -> S.watermark = !no_watermark; printf("  it has no room\n"); refuse()
          :: room && cancel -> keep(s, (cancel_leaves_no_record -> NONE : REFUSED)); refuse()
          :: room && !cancel -> keep(s, QUEUED); printf("  it admits the call\n")
          fi
        fi
      fi
    fi
  :: else
  fi
}

inline dequeue(s) {
  if
  :: S.clock < TEXPIRE || no_start_test ->
    printf("server %d RUNS the call at time %d\n", s, S.clock);
    S.record = RUNNING;
    runs++;
    require(S.clock < TEXPIRE, no_late_start);
    require(runs == 1, at_most_once)
  :: else -> printf("the call expires in server %d's queue\n", s); keep(s, REFUSED); refuse()
  fi
}

#define STEP(guard, action) :: d_step { guard -> action }

/* Two clocks are within epsilon, so none starts further than that behind an earlier one. */
#define START(time) STEP(may_start(s) && time + EPSILON >= latest_clock, start(s, time))

/* An owner before this server, or after it, must have fenced whatever is re-aimed here. */
#define may_name_itself \
  ((!S.fenced && !S.address_fenced || hints_id_when_fenced) && \
   (BORN <= S.clock + EPSILON || hints_id_when_ahead))

#define finished (S.record == DONE || S.record == REFUSED)

proctype host(bit s) {
end:
  do
  START(0) START(1) START(2) START(3) START(4)
  STEP(S.up && S.clock < HORIZON,
    set_clock(s, S.clock + 1); printf("server %d's clock reads %d\n", s, S.clock))
  STEP(may_start(s) && latest_clock > BORN, start(s, latest_clock - EPSILON))
  STEP(S.up && S.clock > 0 && clock_steps_back,
    S.clock--; printf("server %d's clock steps back to %d\n", s, S.clock))
  STEP(S.up, printf("server %d is killed\n", s); halt(s))
  STEP(S.up && stored, printf("server %d stops cleanly\n", s);
    S.lease = S.mark; S.lease_is_fence = 1; halt(s))
  STEP(exists(s) && stored, printf("server %d loses power, and its mark\n", s);
    S.mark = 0; S.lease_is_fence = !trust_mark_on_reboot; halt(s))
  STEP(S.up && stored && !S.lease,
    printf("server %d syncs a lease\n", s); S.lease = 1)
  STEP(S.up && (S.lease || !stored) && BORN <= S.clock + EPSILON,
    printf("server %d refuses a later call for want of room\n", s);
    S.mark = 1; S.watermark = 1)
  STEP(S.up && S.lease && !S.mark,
    printf("server %d runs a later call\n", s); S.mark = 1)
  STEP(S.up && sent[ADDRESS] && !owns(s) && !hinted[s] && may_name_itself,
    printf("server %d does not own the address, and hints its id\n", s); hinted[s] = 1)
  STEP(hinted[s] && (!aimed_at_id || reaim_twice),
    printf("the client re-aims at server %d\n", s); aimed_at_id = 1; sent[s] = 1)
  STEP(S.up && !aimed_at_id && !sent[ADDRESS],
    printf("the client calls server %d by id, born 4, expiring 6\n", s);
    aimed_at_id = 1; sent[s] = 1)
  STEP(reaches(s), printf("FIRST reaches server %d\n", s); receive(s, 0, 1))
  STEP(reaches(s), printf("FIRST reaches server %d\n", s); receive(s, 0, 0))
  STEP(reaches(s), printf("a cancel reaches server %d\n", s); receive(s, 1, 1))
  STEP(S.record == QUEUED, dequeue(s))
  STEP(S.record == RUNNING,
    printf("server %d replies\n", s); keep(s, DONE); answered = 1)
  STEP(settled && finished && !S.acknowledged,
    printf("the acknowledgement reaches server %d\n", s); S.acknowledged = 1;
    S.keep_until = (release_before_expiry -> TEXPIRE - 1 : TEXPIRE))
  STEP(finished && S.clock >= S.keep_until,
    printf("server %d releases its record\n", s);
    S.record = NONE; S.acknowledged = 0; S.keep_until = 0)
  od
}

init {
  d_step {
    SETTING(stored); SETTING(wild_clocks); SETTING(handover); SETTING(replicas);
    SETTING(first_owns); SETTING(no_fence); SETTING(no_address_fence);
    SETTING(short_address_fence); SETTING(no_ahead_test); SETTING(no_lease);
    SETTING(trust_mark_on_reboot); SETTING(forget_fence_on_start); SETTING(id_outlives_process);
    SETTING(no_target_test); SETTING(reaim_twice); SETTING(hint_is_verdict);
    SETTING(no_mark_on_refusal); SETTING(cancel_leaves_no_record); SETTING(release_before_expiry);
    SETTING(no_settle_window); SETTING(refuse_for_ever); SETTING(no_start_test);
    SETTING(no_watermark); SETTING(clock_steps_back); SETTING(hints_id_when_fenced);
    SETTING(hints_id_when_ahead)
  }
  atomic { run host(0); run host(1) }
end:
  do
  STEP(!aimed_at_id && !sent[ADDRESS],
    printf("the client calls the address, born 4, expiring 6\n"); sent[ADDRESS] = 1)
  STEP(answered && !settled, printf("the client has an answer, and acknowledges it\n"); settled = 1)
  STEP(not_executed, require(runs == 0, true_outcome); skip)
  od
}
