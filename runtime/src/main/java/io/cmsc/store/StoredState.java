package io.cmsc.store;

/**
 * Internal: what a state directory holds. Times are nanoseconds since the Unix epoch, and {@link
 * Long#MIN_VALUE} if no server has given a verdict or taken a lease.
 *
 * @param epoch that of the latest start; 0 if the identity has not been used
 * @param running whether a server started and has not stopped cleanly: it runs, or it crashed
 * @param fenceNanos the fence of a server that started now
 * @param leaseNanos the fence of a server that started after a reboot
 */
public record StoredState(
    int formatVersion, long id, int epoch, boolean running, long fenceNanos, long leaseNanos) {}
