/*
 * One connection as Sender, Receiver and Recovery run it, past the wrap of its sequence numbers.
 *
 * The receiver has no clock here, and no message ever leaves the network, so the result holds for
 * any skew. Only the order of stamps matters, so a stamp is a rank.
 */
#include "common.pml"

#define SN       8
#define QUARTER  2
#define MESSAGES 13

/* Broken rules. */
bit no_stamp_test, no_serial_test, no_wait_for_ack, no_wait_for_expiry, no_ack_stamp_test;

/* stamp[n + 1] is message n's Texpire, and so that of the acknowledgement of n + 1 messages. */
byte stamp[MESSAGES + 1];

/* The sender. */
byte sent, base;

/* The receiver. */
byte next;
byte held; /* bit n: message next + n has arrived */

/* Scratch, cleared after each step. */
byte ahead, count;

/* A quarter is entered once the quarter half a lap back is acknowledged and has expired. */
#define entering (sent >= 2 * QUARTER && sent % QUARTER == 0)
#define acknowledged (!entering || base >= sent - QUARTER || no_wait_for_ack)
#define expired(later) \
  (!entering || stamp[sent - QUARTER] < stamp[sent] + later || no_wait_for_expiry)

inline send(later) {
  stamp[sent + 1] = stamp[sent] + later;
  printf("the sender sends message %d, number %d, stamped %d\n", sent, sent % SN, stamp[sent + 1]);
  sent++
}

inline receive(n) {
  ahead = (n + 2 * SN - next) % SN;
  if
  :: (ahead < SN / 2 || no_serial_test) && (stamp[n + 1] >= stamp[next] || no_stamp_test) ->
    printf("the receiver takes message %d as message %d\n", n, next + ahead);
    require(n == next + ahead, theorem_3);
    held = held | (1 << ahead);
    do
    :: held & 1 -> held = held >> 1; next++
    :: else -> break
    od;
    skip
  :: else
  fi
}

inline receive_ack(n) {
  count = (n + 2 * SN - base) % SN;
  if
  :: base + count <= sent && (stamp[n] == stamp[base + count] || no_ack_stamp_test) ->
    printf("the sender takes an acknowledgement of %d messages as one of %d\n", n, base + count);
    require(n == base + count, theorem_6);
    base = base + count
  :: else
  fi
}

#define STEP(guard, action) :: d_step { guard -> action; ahead = 0; count = 0 }
#define SEND(later) \
  STEP(sent < MESSAGES && (sent > 0 || later) && acknowledged && expired(later), send(later))

/* Any acknowledgement up to what the receiver has may be in the network. */
#define DELIVER(n) STEP(n < sent, receive(n)) STEP(n <= next, receive_ack(n))

active proctype world() {
  d_step {
    SETTING(no_stamp_test); SETTING(no_serial_test); SETTING(no_wait_for_ack);
    SETTING(no_wait_for_expiry); SETTING(no_ack_stamp_test)
  }
end:
  do
  SEND(0) SEND(1)
  DELIVER(0) DELIVER(1) DELIVER(2) DELIVER(3) DELIVER(4) DELIVER(5) DELIVER(6)
  DELIVER(7) DELIVER(8) DELIVER(9) DELIVER(10) DELIVER(11) DELIVER(12) DELIVER(13)
  od
}
