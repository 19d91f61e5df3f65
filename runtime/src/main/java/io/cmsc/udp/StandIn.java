package io.cmsc.udp;

import io.cmsc.protocol.ClientEndpoint;
import java.io.IOException;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets the caller of a busy-polling channel's only call poll the socket in the loop's place, which
 * saves the reply a hop between threads, and the machine a core. The loop rests meanwhile, and
 * still fires timers and delivers all other news.
 */
public final class StandIn {
  /** How long a caller polls for one reply, and how long the loop rests for one call. */
  private static final long TURN_NANOS = 1_000_000;

  private final Driver<ClientEndpoint> driver;
  private final EventLoop loop;

  /** The driver's loop must be one that busy-polls. */
  public StandIn(Driver<ClientEndpoint> driver) {
    this.driver = driver;
    this.loop = driver.loop();
  }

  /**
   * With the driver's lock held, as each call is opened. Returns whether its caller must {@link
   * #poll}; if not, the loop is back at work.
   */
  public boolean onCall(boolean callerWaits) {
    if (callerWaits && driver.endpoint().callCount() == 1 && !loop.isCurrent()) {
      loop.rest(TURN_NANOS);
      return true;
    }
    loop.endRest();
    return false;
  }

  /**
   * Polls until the call is over or the turn is. Without the lock.
   *
   * @param ownNews asked with the lock held; returns what to do about this call's news, if anything
   */
  public void poll(BooleanSupplier isOver, Supplier<@Nullable Runnable> ownNews) {
    long startNanos = System.nanoTime();
    try {
      for (long waited = 0;
          !isOver.getAsBoolean() && waited < TURN_NANOS;
          waited = System.nanoTime() - startNanos) {
        Spinner.pause(waited);
        driver.pollFor(ownNews);
      }
    } catch (IOException e) {
      // The loop meets the same error, and reports it.
      loop.endRest();
    }
  }
}
