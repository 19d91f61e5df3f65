package io.cmsc.verification.simulate;

import io.cmsc.protocol.Call;
import java.nio.ByteBuffer;

/** One application's end of a call: it writes one direction, and reads and checks the other. */
final class Stream {
  /** A reader that has used nothing is never handed more. */
  private static final int INITIAL_CREDIT_BYTES = 32 * 1024;

  private final Host<?> host;
  private final Call call;
  private final Plan.Flow outFlow;
  private final Plan.Flow inFlow;
  private final Content out;
  private final Content in;
  private int writes;
  private boolean hasConsumed;

  private Stream(
      Host<?> host, Call call, Plan.Flow outFlow, Content out, Plan.Flow inFlow, Content in) {
    this.host = host;
    this.call = call;
    this.outFlow = outFlow;
    this.out = out;
    this.inFlow = inFlow;
    this.in = in;
  }

  static Stream ofCaller(Host<?> host, Call call, Oracle.Facts facts) {
    Plan plan = facts.plan;
    return new Stream(
        host, call, plan.request(), Content.request(facts), plan.reply(), Content.reply(facts));
  }

  static Stream ofHandler(Host<?> host, Call call, Oracle.Facts facts) {
    Plan plan = facts.plan;
    return new Stream(
        host, call, plan.reply(), Content.reply(facts), plan.request(), Content.request(facts));
  }

  /** Writes everything, at the planned pace, and runs {@code atEnd} with the last write. */
  void write(Runnable atEnd) {
    int left = outFlow.writes() - writes++;
    // The last write of a stream is often its end alone.
    int count = left == 1 || host.world.dice.chance(0.1) ? out.remaining() : out.remaining() / left;
    count = out.position() == 0 ? Math.max(count, Content.ID_BYTES) : count;
    call.write(out.next(count), count, left == 1, host.clock.now());
    if (left == 1) {
      atEnd.run();
    } else {
      host.later(outFlow.gapNanos(), () -> write(atEnd));
    }
  }

  void onRead(ByteBuffer bytes) {
    int count = bytes.remaining();
    in.expect(bytes);
    if (in.position() > INITIAL_CREDIT_BYTES) {
      if (!hasConsumed) {
        throw new Violation(Promise.LIMITS, "a reader was sent more than its credit");
      }
      if (in.position() - count <= INITIAL_CREDIT_BYTES) {
        host.world.tally.add(Rare.STREAM_OUTGREW_ITS_CREDIT);
      }
    }
    if (inFlow.readNanos() == 0) {
      consume(count);
    } else {
      host.later(inFlow.readNanos(), () -> consume(count));
    }
  }

  private void consume(int count) {
    hasConsumed = true;
    call.consumed(count, host.clock.now());
  }

  void expectEnd() {
    in.expectEnd();
  }
}
