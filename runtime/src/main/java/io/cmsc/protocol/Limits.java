package io.cmsc.protocol;

import static com.google.common.base.Preconditions.checkArgument;

/**
 * What a server will take on. Past any of these a new call is refused, with the limit's name.
 *
 * @param memoryBytes for clients, records, buffered requests and stored replies together
 * @param calls the calls that may be queued or running
 * @param callsPerClient the same, for one client
 * @param lifetimeNanos the longest lifetime that a call may ask for
 */
public record Limits(long memoryBytes, int calls, int callsPerClient, long lifetimeNanos) {
  public static final int DEFAULT_CALLS = 65_536;
  public static final int DEFAULT_CALLS_PER_CLIENT = 8192;
  public static final long MIN_MEMORY_BYTES = 64 * 1024;

  public Limits {
    checkArgument(memoryBytes >= MIN_MEMORY_BYTES, "memory");
    checkArgument(calls > 0 && callsPerClient > 0, "calls");
    checkArgument(lifetimeNanos > 0 && lifetimeNanos <= Settings.MAX_LIFETIME_NANOS, "lifetime");
  }

  /** The default limits, with this much memory. */
  public static Limits ofMemory(long memoryBytes) {
    return new Limits(
        memoryBytes, DEFAULT_CALLS, DEFAULT_CALLS_PER_CLIENT, Settings.MAX_LIFETIME_NANOS);
  }
}
