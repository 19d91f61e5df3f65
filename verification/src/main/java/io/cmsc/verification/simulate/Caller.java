package io.cmsc.verification.simulate;

import io.cmsc.protocol.ClientCall;
import io.cmsc.protocol.ClientCall.Ending;
import io.cmsc.protocol.ClientCall.Readiness;
import io.cmsc.protocol.Remote;
import io.cmsc.protocol.Settings;
import io.cmsc.verification.simulate.Oracle.Told;
import io.cmsc.verification.simulate.Scenario.Weather;
import java.nio.ByteBuffer;

/** The client's application, for one call. */
final class Caller {
  private final World world;
  private final ClientHost host;
  private final Oracle.Facts facts;
  private final ClientCall call;
  private final Stream stream;

  private boolean failedFirst;
  private boolean ended;

  Caller(ClientHost host, Remote remote, Plan plan, Readiness readiness) {
    this.world = host.world;
    this.host = host;
    this.facts = world.oracle.newCall(plan);
    world.reach(facts, Rare.CALL_MADE);
    world.note(facts, plan);
    long now = host.clock.now();
    long deadline = plan.deadlineNanos() == 0 ? Settings.NEVER : now + plan.deadlineNanos();
    boolean wantsReply = plan.reply().writes() == 1;
    call =
        host.endpoint()
            .openCall(
                remote, plan.lifetimeNanos(), deadline, readiness, wantsReply, () -> true, now);
    call.attach(this);
    stream = Stream.ofCaller(host, call, facts);
    stream.write(() -> {});
    if (plan.deadlineNanos() > 0) {
      host.later(plan.deadlineNanos(), () -> cancel(true));
    }
    if (plan.cancelNanos() > 0) {
      host.later(plan.cancelNanos(), () -> cancel(world.dice.chance(0.5)));
    }
  }

  boolean hasEnded() {
    return ended;
  }

  boolean hasSucceeded() {
    return call.ending() == Ending.ANSWERED && call.failure() == null;
  }

  private void cancel(boolean keepReply) {
    if (!ended) {
      world.reach(facts, Rare.CALL_CANCELLED);

      call.cancel(keepReply, host.clock.now());
    }
  }

  void onNews() {
    ByteBuffer bytes = call.read();
    if (bytes != null) {
      stream.onRead(bytes);
    }
    if (call.ending() == Ending.PENDING) {
      failedFirst = call.failure() != null;
    } else if (!ended) {
      ended = true;
      onEnding();
    }
  }

  private void onEnding() {
    Told told = Told.valueOf(call.ending().name());
    world.note(facts, this);
    world.tally.add(pathOf(told));
    world.oracle.onTold(facts, told);
    if (told == Told.ANSWERED) {
      stream.expectEnd();
    }
    Weather weather = world.scenario.weather;
    if (weather != Weather.STORM && told == Told.UNSETTLED) {
      throw new Violation(Promise.SETTLING, this + ", " + call.unsettledReason());
    }
    if (weather == Weather.FAIR && facts.plan.isUnhindered() && !hasSucceeded()) {
      throw new Violation(Promise.PROGRESS, "in fair weather, " + this);
    }
  }

  private Rare pathOf(Told told) {
    return switch (told) {
      case ANSWERED ->
          call.failure() == null ? Rare.CALL_ANSWERED : Rare.CALL_ANSWERED_AFTER_IT_FAILED;
      case NEVER_RAN ->
          !facts.hasLeft()
              ? Rare.CALL_NEVER_LEFT
              : failedFirst ? Rare.CALL_REFUSED_AFTER_IT_FAILED : Rare.CALL_REFUSED;
      case STARTED -> Rare.CALL_STARTED_WITH_NO_REPLY;
      case UNSETTLED -> Rare.CALL_UNSETTLED;
    };
  }

  @Override
  public String toString() {
    return facts + " is " + call.ending() + (call.failure() == null ? "" : ", " + call.failure());
  }
}
