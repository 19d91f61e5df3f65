package io.cmsc.testing;

/**
 * The datagrams that have gone one way through a {@link FaultyLink}, not counting replays.
 *
 * @param received how many reached the link, before any fault
 * @param bytes their total size
 * @param forwarded how many the link sent on, duplicates included
 * @param lost how many it dropped on purpose
 * @param duplicated how many it sent twice
 * @param reordered how many copies it held back
 * @param corrupted how many copies it damaged
 * @param undeliverable how many copies it dropped for want of a server, a socket or room
 * @param unrecorded how many arrived while the recording was full
 */
public record Traffic(
    long received,
    long bytes,
    long forwarded,
    long lost,
    long duplicated,
    long reordered,
    long corrupted,
    long undeliverable,
    long unrecorded) {}
