package io.cmsc;

import io.cmsc.grpc.CallKeys;
import io.grpc.CallOptions;
import java.time.Duration;

/** Options for single calls, for {@code stub.withOption(key, value)}. */
public final class CmscCallOptions {
  /**
   * How long after its first transmission the call may still start, in place of the channel's
   * {@code lifetime}. From 1 ms to 10 minutes; a value outside that fails the call, unsent.
   */
  public static final CallOptions.Key<Duration> LIFETIME = CallKeys.LIFETIME;

  private CmscCallOptions() {}
}
