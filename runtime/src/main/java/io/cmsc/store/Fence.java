package io.cmsc.store;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.math.LongMath.saturatedAdd;

import java.io.IOException;
import java.util.function.LongSupplier;

/**
 * Internal: one run's identity, epoch, fence, mark and lease, on any {@link Medium}. It has no
 * thread and no clock. It keeps {@code fence <= mark <= lease on disk} at every instant.
 *
 * <p>One thread at a time may call {@link #tryRaise}, and another, which the disk may block, {@link
 * #renew} and {@link #stop}.
 */
public final class Fence implements Mark {
  /** How far a new lease reaches past the latest birth time that the server would admit. */
  public static final long LEASE_NANOS = 3_000_000_000L;

  /** The age at which a lease is renewed. The rest of it is the disk's time to answer. */
  public static final long RENEW_NANOS = 1_000_000_000L;

  private final Medium medium;
  private final Medium.Mapping markFile;
  private final long id;
  private final int epoch;
  private final long fenceNanos;
  private final long epsilonNanos;
  private volatile long leaseNanos = Long.MIN_VALUE;

  // Guarded by this, which is never held across a call to the disk.
  private long markNanos;
  private int slot;
  private boolean closed;

  private Fence(Medium medium, StoredState start, long epsilonNanos) throws IOException {
    this.medium = medium;
    this.markFile = medium.map(MarkFile.NAME);
    this.id = start.id();
    this.epoch = start.epoch();
    this.fenceNanos = start.fenceNanos();
    this.markNanos = fenceNanos;
    this.epsilonNanos = epsilonNanos;
  }

  /**
   * Starts a server's run: the new epoch and a first lease are durable on return.
   *
   * @param random asked for an id, until it gives one other than 0, if the medium is blank
   */
  public static Fence startServer(
      Medium medium, LongSupplier random, long nowNanos, long epsilonNanos) throws IOException {
    checkArgument(epsilonNanos >= 0, "epsilon is negative: %s ns", epsilonNanos);
    Fence fence = new Fence(medium, prepare(medium, random), epsilonNanos);
    fence.takeLease(nowNanos);
    return fence;
  }

  /** Starts a client's run: the new epoch is durable on return. A server's fence is kept. */
  public static StoredState startClient(Medium medium, LongSupplier random) throws IOException {
    StoredState start = prepare(medium, random);
    medium.replace(
        StateFile.NAME,
        new StateFile(start.id(), start.epoch(), false, medium.bootId(), start.fenceNanos())
            .encode());
    return start;
  }

  /** Forgets everything and takes a new identity, in one atomic step. */
  public static void reset(Medium medium, LongSupplier random) throws IOException {
    long id;
    do {
      id = random.getAsLong();
    } while (id == 0);
    medium.replace(StateFile.NAME, new StateFile(id, 0, false, null, Long.MIN_VALUE).encode());
  }

  /** Reads and checks the medium, and changes nothing. */
  public static StoredState read(Medium medium) throws IOException {
    String where = medium.location();
    byte[] stateBytes = medium.read(StateFile.NAME);
    if (stateBytes == null) {
      throw new DamagedStateException(where, StateFile.NAME, "is missing");
    }
    StateFile state = StateFile.decode(stateBytes, where);
    // An unused identity has no mark file yet, or that of the identity before it.
    long fence = state.epoch() == 0 ? state.leaseNanos() : fenceAfter(state, medium);
    return new StoredState(
        Envelope.VERSION, state.id(), state.epoch(), state.running(), fence, state.leaseNanos());
  }

  private static long fenceAfter(StateFile state, Medium medium) throws IOException {
    String where = medium.location();
    byte[] markBytes = medium.read(MarkFile.NAME);
    if (markBytes == null) {
      throw new DamagedStateException(where, MarkFile.NAME, "is missing");
    }
    boolean sameBoot = state.bootId() != null && state.bootId().equals(medium.bootId());
    if (state.running() && !sameBoot) {
      // The mark was being written when the power went: it may be stale, or torn.
      return state.leaseNanos();
    }
    MarkFile mark = MarkFile.decode(markBytes, where);
    // A start that died between its two writes leaves the mark file one epoch ahead.
    if (mark.id() != state.id()
        || mark.epoch() < state.epoch()
        || (sameBoot && mark.epoch() - 1 > state.epoch())) {
      throw new DamagedStateException(
          where, MarkFile.NAME, "is from another directory or another run than the file 'state'");
    }
    return state.running() ? mark.markNanos() : state.leaseNanos();
  }

  /**
   * Finds the fence and writes it as the next epoch's mark. That comes before the state file names
   * this boot, or a kill just after a reboot would make a stale mark look exact.
   */
  private static StoredState prepare(Medium medium, LongSupplier random) throws IOException {
    if (medium.read(StateFile.NAME) == null && medium.read(MarkFile.NAME) == null) {
      reset(medium, random);
    }
    StoredState last = read(medium);
    if (last.epoch() == Integer.MAX_VALUE) {
      throw new DamagedStateException(medium.location(), StateFile.NAME, "has used every epoch");
    }
    int epoch = last.epoch() + 1;
    long fence = last.fenceNanos();
    medium.replace(MarkFile.NAME, new MarkFile(last.id(), epoch, fence).encode());
    return new StoredState(Envelope.VERSION, last.id(), epoch, false, fence, fence);
  }

  public long id() {
    return id;
  }

  public int epoch() {
    return epoch;
  }

  @Override
  public long fenceNanos() {
    return fenceNanos;
  }

  @Override
  public synchronized boolean tryRaise(long bornNanos) {
    if (closed || bornNanos > leaseNanos) {
      return false;
    }
    if (bornNanos > markNanos) {
      slot ^= 1;
      MarkFile.store(markFile, slot, bornNanos);
      markNanos = bornNanos;
    }
    return true;
  }

  /** When {@link #renew} next has work to do, on the server's clock. */
  public long renewAtNanos() {
    return saturatedAdd(saturatedAdd(leaseNanos, -epsilonNanos), RENEW_NANOS - LEASE_NANOS);
  }

  /** Takes a new lease if one is due. If this throws the old lease stands: try again later. */
  public void renew(long nowNanos) throws IOException {
    if (nowNanos >= renewAtNanos() && !isClosed()) {
      takeLease(nowNanos);
    }
  }

  private void takeLease(long nowNanos) throws IOException {
    long wanted = saturatedAdd(saturatedAdd(nowNanos, epsilonNanos), LEASE_NANOS);
    long lease = Math.max(wanted, Math.max(fenceNanos, leaseNanos));
    medium.replace(StateFile.NAME, new StateFile(id, epoch, true, medium.bootId(), lease).encode());
    leaseNanos = lease;
  }

  /**
   * Refuses every later raise and stores the exact mark durably. If this throws, the next start
   * sees a crash, which is safe.
   */
  public void stop() throws IOException {
    long mark = refuseRaises();
    markFile.sync();
    medium.replace(StateFile.NAME, new StateFile(id, epoch, false, medium.bootId(), mark).encode());
  }

  /** Returns the final mark. Any thread may call it. */
  synchronized long refuseRaises() {
    closed = true;
    return markNanos;
  }

  synchronized boolean isClosed() {
    return closed;
  }
}
