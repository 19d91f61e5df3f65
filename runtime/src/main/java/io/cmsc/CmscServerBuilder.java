package io.cmsc;

import com.google.errorprone.annotations.DoNotCall;
import io.cmsc.clocksync.BoundedClock;
import io.cmsc.grpc.GrpcVersion;
import io.cmsc.grpc.ServerAssembly;
import io.grpc.ForwardingServerBuilder;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.grpc.ServerCredentials;
import java.io.File;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Builds a gRPC server that listens for CMSC on a UDP port, and runs each call at most once.
 *
 * <p>{@code start()} returns once new calls will pass the restart fence: after three times ε, or a
 * few seconds after a reboot with a state directory. It throws an {@code IOException} that names
 * the cause if the port is taken or the state directory is locked, unwritable or damaged.
 *
 * <p>gRPC's keep-alive and connection-age settings are accepted and have no effect: there are no
 * connections, and calls keep themselves alive.
 */
public final class CmscServerBuilder extends ForwardingServerBuilder<CmscServerBuilder> {
  private final ServerAssembly assembly;
  private boolean statsService;

  private CmscServerBuilder(ServerAssembly assembly) {
    this.assembly = assembly;
  }

  /**
   * Listens on one address.
   *
   * @param credentials from {@link CmscKeys}, or {@code InsecureServerCredentials} for plaintext
   * @throws IllegalArgumentException for any other credentials, such as TLS
   */
  public static CmscServerBuilder forAddress(
      InetSocketAddress address, ServerCredentials credentials) {
    GrpcVersion.check();
    return new CmscServerBuilder(new ServerAssembly(address, credentials));
  }

  /** Listens on all of this host's addresses, IPv4 and IPv6. Port 0 takes any that is free. */
  public static CmscServerBuilder forPort(int port, ServerCredentials credentials) {
    return forAddress(new InetSocketAddress(port), credentials);
  }

  /** Always throws, since plaintext must be an explicit choice. */
  @DoNotCall("Use forPort(int, ServerCredentials)")
  public static CmscServerBuilder forPort(int port) {
    throw new UnsupportedOperationException("Use CmscServerBuilder.forPort(port, credentials)");
  }

  /**
   * Keeps the server's id, epoch and fence in a directory, made if need be. At-most-once then holds
   * whatever the clocks do, and calls made during a restart complete. The directory must be this
   * server's alone, and never be copied or restored from a backup.
   */
  public CmscServerBuilder stateDirectory(Path directory) {
    assembly.config().stateDirectory(directory);
    return this;
  }

  /**
   * Sets ε, the bound on the difference between a client's clock and this one: 100 ms unless set,
   * and at most 10 s. Without a state directory it must not shrink across a restart.
   */
  public CmscServerBuilder epsilon(Duration epsilon) {
    assembly.config().epsilon(epsilon);
    return this;
  }

  /** Sets the clock, which is the host's unless set. The server does not close it. */
  public CmscServerBuilder clock(BoundedClock clock) {
    assembly.config().clock(clock);
    return this;
  }

  /**
   * Adds an address that clients dial and that reaches this server alone, such as a mapped port. It
   * saves those clients the round trip that would otherwise find that out.
   */
  public CmscServerBuilder advertisedAddress(InetSocketAddress address) {
    assembly.config().advertisedAddress(address);
    return this;
  }

  /**
   * Says that another server may get datagrams sent to this one's address, as with anycast, a
   * direct-return balancer or a floating address. Calls are then run only if they name its id.
   */
  public CmscServerBuilder sharedAddress() {
    assembly.config().sharedAddress();
    return this;
  }

  /** Sets how long an unacknowledged answer is kept: 30 s unless set, and at most an hour. */
  public CmscServerBuilder settleWindow(Duration window) {
    assembly.config().settleWindow(window);
    return this;
  }

  /** Sets the longest lifetime that a call may have: 10 minutes unless set, and at most that. */
  public CmscServerBuilder maxLifetime(Duration lifetime) {
    assembly.config().maxLifetime(lifetime);
    return this;
  }

  /** Sets how many calls may be queued or running, 65,536 unless set. More are refused. */
  public CmscServerBuilder maxConcurrentCalls(int calls) {
    assembly.config().maxConcurrentCalls(calls);
    return this;
  }

  /** Sets how many of those one channel may have, 8,192 unless set. */
  public CmscServerBuilder maxConcurrentCallsPerClient(int calls) {
    assembly.config().maxConcurrentCallsPerClient(calls);
    return this;
  }

  /**
   * Sets the memory for clients, records, buffered requests and stored replies: a third of the heap
   * unless set. One client may use half of what the others leave.
   */
  public CmscServerBuilder maxMemory(long bytes) {
    assembly.config().maxMemory(bytes);
    return this;
  }

  /** Sets the largest UDP payload to send, from 512 to 16,384 bytes; 1,200 unless set. */
  public CmscServerBuilder maxDatagramSize(int bytes) {
    assembly.config().maxDatagramSize(bytes);
    return this;
  }

  /**
   * Has the network thread poll without sleeping, which takes a whole core and saves its waking.
   */
  public CmscServerBuilder busyPoll() {
    assembly.config().busyPoll();
    return this;
  }

  /**
   * Serves the server's {@link CmscStats} as {@code cmsc.stats.v1.Stats}, for {@code cmsc stats}.
   * Whoever can call the server can then read them, unless an interceptor refuses.
   */
  public CmscServerBuilder statsService() {
    statsService = true;
    return this;
  }

  @Override
  public CmscServerBuilder maxInboundMessageSize(int bytes) {
    assembly.config().maxInboundMessageSize(bytes);
    return this;
  }

  @Override
  public CmscServerBuilder maxInboundMetadataSize(int bytes) {
    assembly.config().maxInboundMetadataSize(bytes);
    return this;
  }

  @Override
  public CmscServerBuilder useTransportSecurity(File certificates, File key) {
    throw noTls();
  }

  @Override
  public CmscServerBuilder useTransportSecurity(InputStream certificates, InputStream key) {
    throw noTls();
  }

  private static UnsupportedOperationException noTls() {
    return new UnsupportedOperationException("CMSC has no TLS. Use CmscKeys for encryption.");
  }

  @Override
  public CmscServerBuilder keepAliveTime(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public CmscServerBuilder keepAliveTimeout(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public CmscServerBuilder permitKeepAliveTime(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public CmscServerBuilder permitKeepAliveWithoutCalls(boolean permit) {
    return this;
  }

  @Override
  public CmscServerBuilder maxConnectionIdle(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public CmscServerBuilder maxConnectionAge(long time, TimeUnit unit) {
    return this;
  }

  @Override
  public CmscServerBuilder maxConnectionAgeGrace(long time, TimeUnit unit) {
    return this;
  }

  @Override
  protected ServerBuilder<?> delegate() {
    return assembly.builder();
  }

  @Override
  public Server build() {
    if (!statsService) {
      return assembly.build();
    }
    // It replaces that of an earlier build, so each server reports on itself.
    StatsService stats = new StatsService();
    addService(stats);
    Server server = assembly.build();
    stats.reportOn(server);
    return server;
  }
}
