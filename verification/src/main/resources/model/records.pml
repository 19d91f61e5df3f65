/*
 * How one run of a server remembers several calls in little memory: the bitmap of Finished, a
 * session's watermark and its principal's, and the end of a session.
 *
 * There are three calls and two numbers, in one block, so the third call wraps. The client picks
 * any birth times, so nothing here rests on its clock or on Ts3. A call runs as it is admitted:
 * queues and restarts are in admission.pml.
 */
#include "common.pml"

#define CALLS   3
#define EPSILON 1
#define SETTLE  1
#define HORIZON 6

/* Broken rules. */
bit block_keeps_last_born, block_keeps_last_tr1, block_always_clears, block_ends_early;
bit session_starts_blank, session_ends_early, watermark_keeps_first_expiry;

typedef Call {
  byte born; /* 0 until it is made */
  byte texpire;
  bit record;
  bit ran;
  bit not_executed; /* the client may believe a refusal */
  bit done;         /* the client has ended it, and says so */
}
Call call[CALLS];
#define number(c) (c % 2)

byte clock = 1;
byte principal_watermark;

bit session;
byte watermark, watermark_expires;
byte bits, latest_born, tr1;

#define C call[c]
#define is_finished(c) (((bits >> number(c)) & 1) && call[c].born <= latest_born)
#define is_unknown(c) (call[c].born && !call[c].record && !is_finished(c))
#define may_judge(c) \
  (is_unknown(c) && call[c].born <= clock + EPSILON && clock < call[c].texpire + SETTLE)

inline make(c, time, lifetime) {
  C.born = time; C.texpire = time + lifetime;
  printf("the client makes call %d: number %d, born %d, expiring %d\n",
    c, number(c), time, C.texpire)
}

inline refuse(c) {
  printf("  it is refused\n");
  C.not_executed = C.not_executed || !C.done
}

inline judge(c, room, cancel) {
  printf("call %d arrives at time %d; cancel: %d, room: %d\n", c, clock, cancel, room);
  if
  :: clock < C.texpire && !session && room ->
    session = 1; watermark = (session_starts_blank -> 0 : principal_watermark)
  :: else
  fi;
  if
  :: clock >= C.texpire -> refuse(c)
  :: clock < C.texpire && !session ->
    principal_watermark = max(principal_watermark, C.born); refuse(c)
  :: clock < C.texpire && session && (C.born <= watermark || !room) ->
    if
    :: C.born > watermark || !watermark_keeps_first_expiry ->
      watermark_expires = max(watermark_expires, C.texpire)
    :: else
    fi;
    watermark = max(watermark, C.born); refuse(c)
  :: else ->
    C.record = 1;
    if
    :: cancel -> refuse(c)
    :: else -> printf("  it RUNS\n"); require(!C.ran, at_most_once); C.ran = 1
    fi
  fi;
  require(!(C.ran && C.not_executed), true_outcome)
}

inline finish(c) {
  printf("DONE for call %d arrives at time %d\n", c, clock);
  C.record = 0;
  if
  :: C.texpire > clock ->
    bits = (tr1 <= clock || block_always_clears -> 0 : bits) | (1 << number(c));
    latest_born = (block_keeps_last_born -> C.born : max(latest_born, C.born));
    tr1 = (block_keeps_last_tr1 -> C.texpire : max(tr1, C.texpire))
  :: else
  fi
}

#define STEP(guard, action) :: d_step { guard -> action }

/* A call is known by its number and its birth time, so no two share both. */
#define MAKE(time, lifetime) \
  STEP(!C.born && (c == 0 || call[c - 1].born) && (c < 2 || call[0].born != time), \
    make(c, time, lifetime))

proctype one_call(byte c) {
end:
  do
  MAKE(1, 1) MAKE(1, 3) MAKE(2, 1) MAKE(2, 3)
  STEP(may_judge(c), judge(c, 1, 0))
  STEP(may_judge(c), judge(c, 1, 1))
  STEP(may_judge(c), judge(c, 0, 0))
  STEP(C.record, C.done = 1; finish(c))
  STEP(C.record && clock >= C.texpire + SETTLE,
    printf("call %d's record is released unacknowledged\n", c); C.record = 0)
  od
}

#define no_records (!call[0].record && !call[1].record && !call[2].record)

init {
  d_step {
    SETTING(block_keeps_last_born); SETTING(block_keeps_last_tr1); SETTING(block_always_clears);
    SETTING(block_ends_early); SETTING(session_starts_blank); SETTING(session_ends_early);
    SETTING(watermark_keeps_first_expiry)
  }
  atomic { run one_call(0); run one_call(1); run one_call(2) }
end:
  do
  STEP(clock < HORIZON, clock++)
  /* Tr2 is later than Tr1, which is enough. */
  STEP(bits && clock + block_ends_early >= tr1,
    printf("the block is dropped at time %d\n", clock); bits = 0; latest_born = 0; tr1 = 0)
  STEP(session && no_records && !bits && (clock >= watermark_expires || session_ends_early),
    printf("the session ends at time %d\n", clock);
    session = 0; watermark = 0; watermark_expires = 0)
  od
}
