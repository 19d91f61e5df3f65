package io.cmsc.cli;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.Timestamp;
import io.cmsc.CmscServerBuilder;
import io.cmsc.cli.shop.Order;
import io.cmsc.clocksync.BoundedClock;
import io.cmsc.clocksync.ClockReading;
import io.grpc.InsecureServerCredentials;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerCredentials;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import io.grpc.Status;
import io.grpc.protobuf.ProtoFileDescriptorSupplier;
import io.grpc.protobuf.ProtoUtils;
import io.grpc.protobuf.services.ProtoReflectionServiceV1;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Real servers on loopback, with the service of shop.proto. */
@Timeout(60)
abstract class Shop {
  static final InetSocketAddress ANY_PORT =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  @TempDir Path folder;

  /** The requests that handlers have been given. */
  final List<Order> received = new CopyOnWriteArrayList<>();

  /** The methods whose request streams came to their proper end. */
  final List<String> finished = new CopyOnWriteArrayList<>();

  final List<Server> servers = new ArrayList<>();

  @AfterEach
  void stopAll() throws InterruptedException {
    for (Server server : servers) {
      assertThat(server.shutdownNow().awaitTermination(20, SECONDS)).isTrue();
    }
  }

  CmscServerBuilder bare() {
    return bare(InsecureServerCredentials.create());
  }

  CmscServerBuilder bare(ServerCredentials credentials) {
    return CmscServerBuilder.forAddress(ANY_PORT, credentials)
        .epsilon(Duration.ofMillis(10))
        .addService(orders());
  }

  CmscServerBuilder reflecting() {
    return bare().addService(ProtoReflectionServiceV1.newInstance());
  }

  /** Returns the server's address. */
  String start(CmscServerBuilder builder) throws IOException {
    Server server = builder.build().start();
    servers.add(server);
    return "127.0.0.1:" + server.getPort();
  }

  /** Without its imports, which the command has itself. */
  String descriptorSet() throws IOException {
    FileDescriptorSet set =
        FileDescriptorSet.newBuilder().addFile(Order.getDescriptor().getFile().toProto()).build();
    return Files.write(folder.resolve("shop.binpb"), set.toByteArray()).toString();
  }

  static BoundedClock ahead(Duration offset) {
    return new BoundedClock() {
      @Override
      public long nowNanos() {
        return BoundedClock.system().nowNanos() + offset.toNanos();
      }

      @Override
      public ClockReading read() {
        ClockReading host = BoundedClock.system().read();
        return new ClockReading(host.time().plus(offset), host.bound(), host.status());
      }
    };
  }

  private ServerServiceDefinition orders() {
    ProtoFileDescriptorSupplier file = () -> Order.getDescriptor().getFile();
    MethodDescriptor.Marshaller<Order> orders = ProtoUtils.marshaller(Order.getDefaultInstance());
    List<MethodDescriptor<Order, Order>> methods = new ArrayList<>();
    ServiceDescriptor.Builder service =
        ServiceDescriptor.newBuilder("shop.Orders").setSchemaDescriptor(file);
    for (var method : file.getFileDescriptor().getServices().get(0).getMethods()) {
      MethodType streams =
          method.isServerStreaming() ? MethodType.BIDI_STREAMING : MethodType.CLIENT_STREAMING;
      MethodType single =
          method.isServerStreaming() ? MethodType.SERVER_STREAMING : MethodType.UNARY;
      methods.add(
          MethodDescriptor.newBuilder(orders, orders)
              .setFullMethodName(ProtoText.path(method))
              .setType(method.isClientStreaming() ? streams : single)
              .build());
    }
    methods.forEach(service::addMethod);
    ServerServiceDefinition.Builder definition = ServerServiceDefinition.builder(service.build());
    methods.forEach(method -> definition.addMethod(method, Handler::new));
    return definition.build();
  }

  private final class Handler extends ServerCall.Listener<Order> {
    private final ServerCall<Order, Order> call;
    private final String method;
    private Order last = Order.getDefaultInstance();
    private int sum;

    /** The request's headers come back as the reply's. */
    Handler(ServerCall<Order, Order> call, Metadata headers) {
      this.call = call;
      this.method = call.getMethodDescriptor().getBareMethodName();
      call.sendHeaders(headers);
      call.request(Integer.MAX_VALUE);
    }

    @Override
    public void onMessage(Order order) {
      received.add(order);
      last = order;
      sum += order.getCount();
      if (method.equals("Chat")) {
        call.sendMessage(order);
        if (order.getItem().equals("bye")) {
          call.close(Status.OK, new Metadata());
        }
      }
    }

    @Override
    public void onHalfClose() {
      finished.add(method);
      switch (method) {
        case "Hang" -> {
          return;
        }
        case "Fail" -> {
          call.close(Status.NOT_FOUND.withDescription(last.getItem()), new Metadata());
          return;
        }
        case "Echo" ->
            call.sendMessage(
                last.getItem().equals("doomsday")
                    ? Order.newBuilder().setDueTime(Timestamp.newBuilder().setNanos(-1)).build()
                    : last);
        case "Sum" -> call.sendMessage(Order.newBuilder().setCount(sum).build());
        case "Repeat" -> {
          for (int i = 1; i <= sum; i++) {
            call.sendMessage(Order.newBuilder().setCount(i).build());
          }
        }
        default -> {}
      }
      if (!last.getItem().equals("bye")) {
        call.close(Status.OK, new Metadata());
      }
    }
  }
}
