/*
 * The paper's simplex connection (sections 4 and 6.3) with its corrections: five timers, a CID
 * that is used again and again, and sequence numbers that wrap. Each setting undoes one correction.
 *
 * Times are relative to the sender's clock, which always reads NOW, so runs are of any length. The
 * rate R is one message a tick, so a message's age names it.
 */
#include "common.pml"

#define LT      2
#define EPSILON 1
#define SN      (small_space -> 4 : 8)
#define WRAP    SN
#define NOW     4
#define AGES    4  /* an older message has expired on both clocks */
#define LAPS    16 /* true positions are kept modulo this */
#define OFF     255

/* The paper to the letter. */
bit stores_lifetime, list_only, valid_at_expiry, only_first_ack_opens, small_space;
bit short_ts3_when_sent, tr1_not_frozen, prose_ts3, prose_tr2;

/* Broken timers. */
bit no_ts2, short_tr1;

typedef Message {
  bit sent;
  bit first;
  bit last;
  byte position; /* its sequence number is this modulo SN */
  bit listed;    /* it is in MSGS_RECEIVED */
  bit ack;       /* an acknowledgement up to it is in the network */
  bit ack_first;
  bit accepted;
  bit old;       /* it is of an earlier connection */
}
Message msg[AGES];
#define texpire(age) (NOW + LT - age)

/* The sender. */
bit sending, last_sent, ack_channel;
byte nsn;
byte ts1 = OFF, ts2, ts3;

/* The receiver. */
byte clock = NOW;
bit receiving, got_last, acked_once;
bit record_old = 1; /* its latest record is of an earlier connection */
byte next;          /* CUM_SN + 1, as a position */
byte held;          /* bit n: position next + n has arrived */
byte tr1 = OFF, tr2 = OFF;

/* Scratch, cleared after each step. */
byte i, ahead, duplicate;

inline close_sender(short_ts3) {
  ts3 = ts1 + (short_ts3 -> EPSILON : LT + (prose_ts3 -> 0 : 2 * EPSILON));
  printf("the sender releases its record; Ts3 is %d ticks away\n", ts3 - NOW);
  sending = 0; last_sent = 0; ack_channel = 0; nsn = 0; ts1 = OFF; ts2 = 0
}

inline send(is_last) {
  msg[0].sent = 1; msg[0].first = !sending; msg[0].last = is_last; msg[0].position = nsn;
  if
  :: !sending ->
    printf("the sender opens a connection\n");
    sending = 1; ts2 = NOW + WRAP; record_old = 1;
    for (i : 1 .. AGES - 1) { msg[i].old = msg[i].sent }
  :: else
  fi;
  printf("the sender sends number %d, LAST=%d\n", nsn % SN, is_last);
  nsn = (nsn + 1) % LAPS; last_sent = is_last; ts1 = texpire(0)
}

#define shift(t) t = (t == OFF || t == 0 -> t : t - 1)

inline sender_tick() {
  printf("the sender's clock ticks\n");
  for (i : 1 .. AGES - 1) {
#define MOVE(field) msg[AGES - i].field = msg[AGES - i - 1].field; msg[AGES - i - 1].field = 0
    MOVE(sent); MOVE(first); MOVE(last); MOVE(position); MOVE(listed);
    MOVE(ack); MOVE(ack_first); MOVE(accepted); MOVE(old)
  }
  clock--; shift(ts1); shift(ts2); shift(ts3); shift(tr1); shift(tr2);
  if
  :: NOW > ts1 -> close_sender(last_sent && short_ts3_when_sent)
  :: else
  fi
}

inline receiver_tick() {
  printf("the receiver's clock ticks\n");
  clock++;
  if
  :: clock >= tr1 ->
    printf("Tr1 expires, and the receiver releases its record\n");
    tr2 = (got_last -> (prose_tr2 -> EPSILON : tr1 + EPSILON) : tr1 - LT + WRAP);
    tr1 = OFF; receiving = 0; got_last = 0; acked_once = 0; held = 0;
    for (i : 0 .. AGES - 1) { msg[i].listed = 0 }
  :: else
  fi;
  if
  :: clock > tr2 ->
    printf("Tr2 expires, and frees the acknowledgement channel's CID\n");
    tr2 = OFF;
    require(!sending || record_old, theorem_5)
  :: else
  fi
}

#define same_number(a, b) (msg[a].position % SN == msg[b].position % SN)
#define behind(p) ((p + LAPS - next) % SN >= SN / 2)

inline accept(age) {
  printf("  it is accepted\n");
  require(!msg[age].accepted, theorem_1);
  ahead = (msg[age].position + LAPS - next) % SN;
  require((next + ahead) % LAPS == msg[age].position, theorem_3);
  msg[age].accepted = 1;
  msg[age].listed = !stores_lifetime;
  if
  :: msg[age].last -> tr1 = texpire(age); got_last = 1
  :: !msg[age].last && (!got_last || tr1_not_frozen) ->
    tr1 = max(tr1, texpire(age) + (short_tr1 -> 0 : LT + EPSILON))
  :: else
  fi;
  held = held | (1 << ahead);
  do
  :: held & 1 -> held = held >> 1; next = (next + 1) % LAPS
  :: else -> break
  od;
  /* Entries below CUM_SN are pruned. */
  for (i : 0 .. AGES - 1) {
    msg[i].listed = msg[i].listed && (msg[i].position + 1 + LAPS - next) % LAPS < LAPS / 2
  }
}

inline receive(age) {
  printf("number %d arrives, %d before Texpire\n", msg[age].position % SN, texpire(age) - clock);
  if
  :: !receiving && msg[age].first ->
    receiving = 1; record_old = msg[age].old; next = 0; tr1 = 0; tr2 = OFF
  :: !receiving && !msg[age].first ->
    printf("  it has no record, and is dropped\n");
    require(record_old || msg[age].position != next, theorem_7)
  :: else
  fi;
  if
  :: receiving ->
    require(record_old == msg[age].old, theorem_2);
    duplicate = !list_only && behind(msg[age].position);
    for (i : 0 .. AGES - 1) {
      duplicate = duplicate || (msg[i].listed && texpire(i) > clock && same_number(i, age))
    }
    if
    :: !duplicate -> accept(age)
    :: else
    fi
  :: else
  fi
}

inline receive_ack(age, is_first) {
  printf("the acknowledgement of number %d arrives, FIRST=%d\n", msg[age].position % SN, is_first);
  require(!msg[age].old, theorem_5);
  ack_channel = ack_channel || is_first || !only_first_ack_opens;
  require(ack_channel, theorem_8);
  ts2 = max(ts2, texpire(age) - LT + WRAP);
  if
  :: msg[age].last -> close_sender(1)
  :: else
  fi
}

#define may_send (!msg[0].sent && (sending -> !last_sent && (NOW < ts2 || no_ts2) : NOW >= ts3))
#define at_cum_sn(age) \
  (msg[age].accepted && msg[age].old == record_old && (msg[age].position + 1) % LAPS == next)

#define STEP(guard, action) :: d_step { guard -> action; i = 0; ahead = 0; duplicate = 0 }

#define MESSAGE(age) \
  STEP(msg[age].sent && clock < texpire(age) + valid_at_expiry, receive(age)) \
  STEP(receiving && at_cum_sn(age), \
    printf("the receiver acknowledges number %d\n", msg[age].position % SN); \
    msg[age].ack = acked_once; \
    msg[age].ack_first = msg[age].ack_first || !acked_once; acked_once = 1) \
  STEP(sending && msg[age].ack_first && NOW < texpire(age), receive_ack(age, 1)) \
  STEP(sending && msg[age].ack && NOW < texpire(age), receive_ack(age, 0))

active proctype world() {
  d_step {
    SETTING(stores_lifetime); SETTING(list_only); SETTING(valid_at_expiry);
    SETTING(only_first_ack_opens); SETTING(small_space); SETTING(short_ts3_when_sent);
    SETTING(tr1_not_frozen); SETTING(prose_ts3); SETTING(prose_tr2); SETTING(no_ts2);
    SETTING(short_tr1)
  }
end:
  do
  STEP(may_send, send(0))
  STEP(may_send, send(1))
  STEP(clock > NOW - EPSILON, sender_tick())
  STEP(clock < NOW + EPSILON, receiver_tick())
  MESSAGE(0)
  MESSAGE(1)
  MESSAGE(2)
  MESSAGE(3)
  od
}
