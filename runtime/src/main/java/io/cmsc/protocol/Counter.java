package io.cmsc.protocol;

import java.util.Locale;

/** Everything that an endpoint counts. This one list feeds statistics, metrics and the manual. */
public enum Counter {
  DATAGRAMS_SENT("Datagrams sent"),
  DATAGRAMS_RECEIVED("Datagrams received, sound or not"),
  DATAGRAMS_MALFORMED("Datagrams dropped as garbage, truncated or damaged"),
  DATAGRAMS_WRONG_VERSION("Datagrams dropped for a protocol version that is not spoken here"),
  DATAGRAMS_UNAUTHENTIC("Datagrams dropped for a missing, unknown or wrong key"),
  SEND_ERRORS("Datagrams that the operating system would not send"),
  RETRANSMITTED("Messages sent again"),
  DUPLICATES_SUPPRESSED("Copies of messages that had already arrived"),
  CONGESTION_EVENTS("Times that a congestion window was cut"),
  CALLS_ADMITTED("Calls that a server admitted"),
  CALLS_REFUSED("Refusals that a server gave, each a true NOT_EXECUTED"),
  OVERLOADED("Calls refused or aborted at one of a server's limits"),
  EXPIRED("Calls and messages that came, or left the queue, after their expiration time"),
  FENCED("Calls given no verdict because they were born before a restart"),
  CLOCK_AHEAD("Calls given no verdict because they were born more than epsilon in the future"),
  WRONG_SERVER("Calls given no verdict because they were aimed at another server or address"),
  LEASE_STALLS("Datagrams that had to wait for the disk"),
  REPLIES_DROPPED("Stored replies whose bodies were dropped for lack of memory"),
  ADDRESS_CHANGES("Times that a client moved to another address"),
  CALLS_REAIMED("Calls that a client aimed again, at a server's id"),
  SKEW_ALARMS("Times that a client found a server's clock more than epsilon from its own"),
  OUTCOMES_COMPLETED("Calls that a client ended as COMPLETED"),
  OUTCOMES_NOT_EXECUTED("Calls that a client ended as NOT_EXECUTED"),
  OUTCOMES_UNKNOWN("Calls that a client ended as UNKNOWN"),
  RECORDS_HELD(
      "Calls with a record of their own: running, or awaiting an answer or its receipt", true),
  BLOCKS_HELD("Blocks of up to 64 finished calls that a server remembers", true),
  PEERS("Clients that a server holds state for, or servers that a client does", true),
  MEMORY_BYTES("Memory charged against a server's limit", true);

  private final String description;
  private final boolean gauge;

  Counter(String description) {
    this(description, false);
  }

  Counter(String description, boolean gauge) {
    this.description = description;
    this.gauge = gauge;
  }

  /** The name that users see. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  public String description() {
    return description;
  }

  /** Whether this is a present level rather than a running total. */
  public boolean isGauge() {
    return gauge;
  }
}
