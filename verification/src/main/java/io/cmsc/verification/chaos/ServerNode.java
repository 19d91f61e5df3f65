package io.cmsc.verification.chaos;

import static java.util.Objects.requireNonNull;

import io.cmsc.CmscKeys;
import io.cmsc.CmscServerBuilder;
import io.cmsc.CmscStats;
import io.grpc.InsecureServerCredentials;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCredentials;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/** A server process on a free loopback port. It journals each call, and then answers it. */
final class ServerNode {
  private static final int SLOW_ONE_IN = 200;
  private static final int ERROR_ONE_IN = 50;
  private static final int MAX_SLOW_MILLIS = 200;

  private final Journal journal;
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();

  private ServerNode(Journal journal) {
    this.journal = journal;
  }

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Node node = new Node(arguments);
    Journal journal = new Journal(node.directory(), node.number("run", 1));
    InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
    ServerCredentials credentials =
        node.keys().map(CmscKeys::serverCredentials).orElseGet(InsecureServerCredentials::create);
    CmscServerBuilder builder =
        CmscServerBuilder.forAddress(new InetSocketAddress(loopback, 0), credentials)
            .clock(node.clock())
            .settleWindow(node.settleWindow())
            .addService(
                ServerServiceDefinition.builder(requireNonNull(Node.METHOD.getServiceName()))
                    .addMethod(Node.METHOD, new ServerNode(journal)::start)
                    .addMethod(Node.UNREAD, (call, headers) -> new ServerCall.Listener<byte[]>() {})
                    .build());
    node.text("state").map(Path::of).ifPresent(builder::stateDirectory);
    node.text("advertise")
        .map(port -> new InetSocketAddress(loopback, Integer.parseInt(port)))
        .ifPresent(builder::advertisedAddress);
    if (node.text("direct").isPresent()) {
      builder.directExecutor();
    }
    Server server = builder.build().start();
    journal.markReady(System.nanoTime());
    node.serve(Map.of("port", server.getPort()), command -> status(server, command));
  }

  /** The counters and, for the command {@code heap}, the bytes that survive a collection. */
  private static Map<String, Long> status(Server server, String command) {
    Map<String, Long> status = new LinkedHashMap<>();
    if (command.equals("heap")) {
      ManagementFactory.getMemoryMXBean().gc();
      // As the collection left it: the present use counts the buffers that threads have since
      // claimed.
      for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
        if (pool.getType() == MemoryType.HEAP) {
          status.merge("heap", pool.getCollectionUsage().getUsed(), Long::sum);
        }
      }
    }
    status.putAll(CmscStats.of(server).counters());
    return status;
  }

  private ServerCall.Listener<byte[]> start(ServerCall<byte[], byte[]> call, Metadata headers) {
    String id = headers.get(Node.CALL_ID);
    long receipt = id == null ? 0 : journal.append(Long.parseLong(id));
    call.request(2);
    return new ServerCall.Listener<>() {
      private int size = Long.BYTES;

      @Override
      public void onMessage(byte[] request) {
        size = Math.max(size, request.length);
      }

      @Override
      @SuppressWarnings("FutureReturnValueIgnored") // A reply that fails shows in the audit.
      public void onHalfClose() {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        if (random.nextInt(SLOW_ONE_IN) == 0) {
          long millis = random.nextInt(MAX_SLOW_MILLIS);
          timer.schedule(() -> answer(call, receipt, size), millis, TimeUnit.MILLISECONDS);
        } else {
          answer(call, receipt, size);
        }
      }
    };
  }

  private static void answer(ServerCall<byte[], byte[]> call, long receipt, int size) {
    if (ThreadLocalRandom.current().nextInt(ERROR_ONE_IN) == 0) {
      call.close(Status.FAILED_PRECONDITION.withDescription("" + receipt), new Metadata());
    } else {
      call.sendHeaders(new Metadata());
      call.sendMessage(ByteBuffer.allocate(size).putLong(receipt).array());
      call.close(Status.OK, new Metadata());
    }
  }
}
