package io.cmsc.testing;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.cmsc.CmscChannelBuilder;
import io.cmsc.CmscServerBuilder;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.function.Consumer;

/**
 * A plaintext server and a channel to it, with a {@link FaultyLink} between them. Use one thread to
 * restart and close it.
 *
 * <pre>{@code
 * try (var pair = FaultyPair.start(seed, server -> server.addService(service))) {
 *   pair.link().setFaults(Direction.TO_CLIENT, Faults.PARTITION);
 *   // A call on pair.channel() now runs, and ends UNKNOWN at its deadline.
 * }
 * }</pre>
 */
public final class FaultyPair implements AutoCloseable {
  private static final int STOP_SECONDS = 30;

  private final FaultyLink link;
  private final Consumer<CmscServerBuilder> serverSetup;
  private final ManagedChannel channel;
  private volatile Server server;

  private FaultyPair(
      FaultyLink link,
      Consumer<CmscServerBuilder> serverSetup,
      Consumer<CmscChannelBuilder> channelSetup)
      throws IOException {
    this.link = link;
    this.serverSetup = serverSetup;
    server = startServer(link, serverSetup);
    try {
      CmscChannelBuilder builder =
          CmscChannelBuilder.forTarget(link.target(), InsecureChannelCredentials.create());
      channelSetup.accept(builder);
      channel = builder.build();
    } catch (RuntimeException e) {
      server.shutdownNow();
      throw e;
    }
  }

  /** Starts with no faults. {@code server} adds the services, and is called at each restart too. */
  public static FaultyPair start(long seed, Consumer<CmscServerBuilder> server) throws IOException {
    return start(seed, server, channel -> {});
  }

  /** The same, with settings for the channel. */
  public static FaultyPair start(
      long seed, Consumer<CmscServerBuilder> server, Consumer<CmscChannelBuilder> channel)
      throws IOException {
    FaultyLink link = FaultyLink.open(seed);
    try {
      return new FaultyPair(link, server, channel);
    } catch (IOException | RuntimeException e) {
      link.close();
      throw e;
    }
  }

  private static Server startServer(FaultyLink link, Consumer<CmscServerBuilder> setup)
      throws IOException {
    CmscServerBuilder builder =
        CmscServerBuilder.forAddress(
                new InetSocketAddress(Ports.LOOPBACK, 0), InsecureServerCredentials.create())
            .advertisedAddress(link.address());
    setup.accept(builder);
    Server server = builder.build().start();
    link.forwardTo(server.getPort());
    return server;
  }

  /** The link, on which to set faults. */
  public FaultyLink link() {
    return link;
  }

  /** The channel, which lasts through restarts of the server. */
  public ManagedChannel channel() {
    return channel;
  }

  /** The server that is running now. */
  public Server server() {
    return server;
  }

  /**
   * Replaces the server with a new one, which has none of its records. The link is cut while the
   * old one stops, so to the channel this is a crash. Running handlers are cancelled.
   *
   * @throws IOException if the old server has not stopped in 30 s, or the new one cannot start
   */
  public void restartServer() throws IOException, InterruptedException {
    Faults replies = link.faults(Direction.TO_CLIENT);
    link.forwardNowhere();
    link.setFaults(Direction.TO_CLIENT, Faults.PARTITION);
    try {
      if (!server.shutdownNow().awaitTermination(STOP_SECONDS, SECONDS)) {
        throw new IOException("The server did not stop within " + STOP_SECONDS + " s");
      }
      server = startServer(link, serverSetup);
    } finally {
      link.setFaults(Direction.TO_CLIENT, replies);
    }
  }

  /**
   * Cancels all calls, and closes the channel, the server and the link.
   *
   * @throws IllegalStateException if the channel or the server has not stopped in 30 s
   */
  @Override
  public void close() {
    try (link) {
      link.setFaults(Faults.NONE);
      channel.shutdownNow();
      server.shutdownNow();
      if (!channel.awaitTermination(STOP_SECONDS, SECONDS)
          || !server.awaitTermination(STOP_SECONDS, SECONDS)) {
        throw new IllegalStateException(
            "The channel or the server did not stop within " + STOP_SECONDS + " s");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
