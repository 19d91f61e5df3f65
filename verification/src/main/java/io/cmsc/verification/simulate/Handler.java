package io.cmsc.verification.simulate;

import io.cmsc.protocol.Failure;
import io.cmsc.protocol.ServerCall;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The server's application, for one call. It knows the call only by the bytes that it reads. */
final class Handler {
  private static final Failure GAVE_UP = new Failure(Failure.CANCELLED, "The handler gave up");

  private final ServerHost host;
  private final ServerCall call;
  private @Nullable Stream stream;
  private Plan plan = Plan.PLAIN;
  private Runnable onReplied = () -> {};
  private boolean started;
  private boolean hasRequest;
  private boolean working;
  private boolean replied;

  Handler(ServerHost host, ServerCall call) {
    this.host = host;
    this.call = call;
  }

  boolean isOver() {
    return replied || call.failure() != null;
  }

  void onNews() {
    ByteBuffer bytes = call.read();
    if (isOver()) {
      return;
    }
    if (bytes != null) {
      if (stream == null) {
        stream = open(bytes.remaining() < Content.ID_BYTES ? -1 : bytes.getInt(bytes.position()));
      }
      stream.onRead(bytes);
    }
    if (stream != null && call.isReadComplete()) {
      stream.expectEnd();
      hasRequest = true;
    }
    if (call.isCancelled() && (!hasRequest || host.world.dice.chance(0.3))) {
      call.fail(GAVE_UP, host.clock.now());
    }
    workIfReady();
  }

  private Stream open(int id) {
    Oracle.Facts facts = host.world.oracle.call(id);
    plan = facts.plan;
    onReplied = () -> host.world.oracle.onReplied(facts);
    long lastMoment = facts.expiresNanos() + host.world.dice.oneOf(-2, -1, 0, World.MILLI);
    boolean late = plan.queueNanos() == plan.lifetimeNanos();
    host.later(late ? host.clock.until(lastMoment) : plan.queueNanos(), () -> start(facts));
    if (plan.abortNanos() > 0) {
      host.later(plan.abortNanos(), () -> call.fail(GAVE_UP, host.clock.now()));
    }
    return Stream.ofHandler(host, call, facts);
  }

  private void start(Oracle.Facts facts) {
    if (call.start(host.clock.now())) {
      started = true;
      host.onStart(this, facts);
      workIfReady();
    } else {
      host.world.reach(facts, Rare.START_DENIED);
    }
  }

  private void workIfReady() {
    Stream ready = stream;
    if (ready != null && started && !working && (hasRequest || plan.repliesEarly())) {
      working = true;
      host.later(plan.workNanos(), () -> ready.write(this::onLastWrite));
    }
  }

  private void onLastWrite() {
    replied = true;
    onReplied.run();
  }
}
