package io.cmsc.verification.simulate;

import static io.cmsc.verification.simulate.World.MICRO;
import static io.cmsc.verification.simulate.World.MILLI;
import static io.cmsc.verification.simulate.World.SECOND;

/**
 * What a call's caller and handler will do.
 *
 * @param deadlineNanos how long the caller gives it, or 0 for ever
 * @param cancelNanos when the caller cancels it, or 0 for never
 * @param queueNanos how long it waits for the server's executor; a whole lifetime means until about
 *     the instant that it expires
 * @param workNanos how long its handler takes before it replies
 * @param repliesEarly whether the handler replies without waiting for the whole request
 * @param abortNanos when the server's application fails it, or 0 for never
 */
record Plan(
    Flow request,
    Flow reply,
    long lifetimeNanos,
    long deadlineNanos,
    long cancelNanos,
    long queueNanos,
    long workNanos,
    boolean repliesEarly,
    long abortNanos) {

  /**
   * One direction of a call.
   *
   * @param gapNanos the time between two writes
   * @param readNanos how long the reader takes to use what has arrived
   */
  record Flow(int bytes, int writes, long gapNanos, long readNanos) {
    private static final Flow SMALL = new Flow(32, 1, 0, 0);

    static Flow pick(Dice dice, Scenario scenario, boolean stream) {
      // A tiny sequence space allows only a few messages in each lifetime.
      int bits = Math.min(16, scenario.settings.sequenceBits());
      int most = Math.min(Content.MAX_BYTES, 1500 << bits);
      int bytes = dice.size(8, dice.chance(0.04) ? most : dice.chance(0.3) ? 5000 : 200);
      if (scenario.overloaded && dice.chance(0.3)) {
        bytes = Math.min(most, dice.size(3000, 20_000));
      }
      long readNanos = dice.chance(0.15) ? dice.span(MILLI, 3 * SECOND) : 0;
      if (!stream) {
        return new Flow(bytes, 1, 0, readNanos);
      }
      if (scenario.lapping) {
        return new Flow(200, 16, scenario.lifetimeNanos / 2, readNanos);
      }
      boolean quiet = dice.chance(0.05);
      return new Flow(
          bytes,
          quiet ? 2 : dice.size(2, 24),
          quiet ? scenario.horizonNanos() : dice.span(10 * MICRO, 300 * MILLI),
          readNanos);
    }
  }

  /** The plainest call there is. */
  static final Plan PLAIN =
      new Plan(Flow.SMALL, Flow.SMALL, Scenario.AMPLE_LIFETIME_NANOS, 0, 0, 0, 0, false, 0);

  static Plan pick(Dice dice, Scenario scenario) {
    boolean fair = scenario.weather == Scenario.Weather.FAIR;
    long lifetime =
        fair || dice.chance(0.85) ? scenario.lifetimeNanos : dice.span(MILLI, 20 * SECOND);
    double streams = scenario.lapping ? 0.6 : 0.15;
    long soon = scenario.latencyNanos / 4;
    long mostWork = dice.chance(0.05) ? scenario.horizonNanos() : SECOND;
    return new Plan(
        Flow.pick(dice, scenario, dice.chance(streams)),
        Flow.pick(dice, scenario, dice.chance(streams)),
        lifetime,
        dice.chance(0.2) ? dice.span(soon, 2 * lifetime) : 0,
        dice.chance(0.12) ? dice.span(soon, lifetime) : 0,
        dice.chance(0.2) ? Math.min(lifetime, dice.span(lifetime / 100, 4 * lifetime)) : 0,
        dice.chance(0.4) ? dice.span(10 * MICRO, mostWork) : 0,
        dice.chance(0.15),
        dice.chance(0.05) ? dice.span(MICRO, SECOND) : 0);
  }

  /** Whether neither application does anything that could fail the call. */
  boolean isUnhindered() {
    return deadlineNanos == 0 && cancelNanos == 0 && abortNanos == 0 && queueNanos < SECOND;
  }
}
