package io.cmsc.clocksync;

import java.util.Optional;

/**
 * What is known of one source of time.
 *
 * @param name the source, as {@code host:port}
 * @param offset its time against this host's wall clock; empty if it has given no usable answer
 * @param outvoted whether the other sources agree on a time that contradicts it
 * @param problem why the last request gave no time, worded to follow the name: "did not answer".
 *     Always present when {@code offset} is empty.
 */
public record SourceReport(
    String name, Optional<ClockOffset> offset, boolean outvoted, Optional<String> problem) {}
