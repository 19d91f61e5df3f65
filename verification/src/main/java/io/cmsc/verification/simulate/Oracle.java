package io.cmsc.verification.simulate;

import java.util.ArrayList;
import java.util.List;

/**
 * Judges a run by what the applications saw. It, {@link Content}, {@link Wiretap} and {@link
 * Exposure} use no code of the protocol's.
 */
final class Oracle {
  /** What a caller was finally told. */
  enum Told {
    ANSWERED,
    NEVER_RAN,
    STARTED,
    UNSETTLED
  }

  /** The truth about one call. */
  static final class Facts {
    final int id;
    final Plan plan;
    private long bornNanos;
    private long expiresNanos;
    private String startedBy = "";
    private boolean replied;
    private boolean toldNeverRan;

    private Facts(int id, Plan plan) {
      this.id = id;
      this.plan = plan;
    }

    long expiresNanos() {
      return expiresNanos;
    }

    boolean hasLeft() {
      return expiresNanos != 0;
    }

    @Override
    public String toString() {
      return "call " + id;
    }
  }

  private final List<Facts> calls = new ArrayList<>();

  Facts newCall(Plan plan) {
    Facts call = new Facts(calls.size(), plan);
    calls.add(call);
    return call;
  }

  /** The call whose request starts with this id. */
  Facts call(int id) {
    if (id < 0 || id >= calls.size()) {
      throw new Violation(Promise.RIGHT_BYTES, "a request starts with bytes that nobody sent");
    }
    return calls.get(id);
  }

  /** A copy of the call's first message was seen on the wire. */
  void onFirstMessage(Facts call, long bornNanos, long expiresNanos) {
    if (call.hasLeft() && (bornNanos != call.bornNanos || expiresNanos != call.expiresNanos)) {
      throw new Violation(Promise.SAFE_NUMBERS, call + " was sent again with new times");
    }
    if (expiresNanos - bornNanos > call.plan.lifetimeNanos()) {
      throw new Violation(Promise.NO_LATE_START, call + " has a longer lifetime than was asked");
    }
    call.bornNanos = bornNanos;
    call.expiresNanos = expiresNanos;
  }

  void onStart(Facts call, String server, long serverNanos) {
    if (!call.startedBy.isEmpty()) {
      throw new Violation(
          Promise.AT_MOST_ONCE, call + " started on " + call.startedBy + " and on " + server);
    }
    if (call.toldNeverRan) {
      throw new Violation(Promise.TRUE_OUTCOME, call + " started after it was said never to");
    }
    if (serverNanos >= call.expiresNanos) {
      throw new Violation(
          Promise.NO_LATE_START,
          call + " started " + (serverNanos - call.expiresNanos) + " ns after it expired");
    }
    call.startedBy = server;
  }

  void onReplied(Facts call) {
    call.replied = true;
  }

  void onTold(Facts call, Told told) {
    boolean started = !call.startedBy.isEmpty();
    boolean truthful =
        switch (told) {
          case ANSWERED -> call.replied;
          case NEVER_RAN -> !started;
          case STARTED -> started;
          case UNSETTLED -> true;
        };
    if (!truthful) {
      throw new Violation(
          Promise.TRUE_OUTCOME,
          call + " ended as " + told + ", and had " + (started ? "started" : "not started"));
    }
    call.toldNeverRan = told == Told.NEVER_RAN;
  }
}
