package io.cmsc.stub;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.DescriptorProtos.MethodDescriptorProto;
import com.google.protobuf.DescriptorProtos.ServiceDescriptorProto;
import com.google.protobuf.Descriptors.DescriptorValidationException;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Int32Value;
import io.cmsc.grpc.Fate;
import io.cmsc.grpc.OutcomeCause;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ForwardingClientCall.SimpleForwardingClientCall;
import io.grpc.ForwardingClientCallListener.SimpleForwardingClientCallListener;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import io.grpc.stub.AbstractStub;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** An in-process server and channel, whose failures carry an outcome as a CMSC channel's do. */
final class Rig implements AfterEachCallback, ClientInterceptor {
  static final FileDescriptor FILE = file();
  static final Rpc<Int32Value, Int32Value> UNARY = rpc("Unary");
  static final Rpc<Int32Value, Int32Value> DOWN = rpc("Down");
  static final Rpc<Int32Value, Int32Value> UP = rpc("Up");
  static final Rpc<Int32Value, Int32Value> BOTH = rpc("Both");

  final CompletableFuture<Fate> fate = new CompletableFuture<>();
  volatile OutcomeCause.Kind outcome = OutcomeCause.Kind.UNKNOWN;
  volatile Status closedWith;
  boolean direct;
  private Server server;
  private ManagedChannel channel;

  static Int32Value n(int value) {
    return Int32Value.of(value);
  }

  static ServiceBinder binder(Rpc<?, ?> rpc) {
    return new ServiceBinder(Rpc.service(FILE, "S", rpc));
  }

  static ServiceBinder binder(Rpc<?, ?> rpc, Executor executor) {
    return new ServiceBinder(Rpc.service(FILE, "S", rpc), executor);
  }

  /** Returns once {@code thread} waits inside the stub layer's {@code method}. */
  static void awaitWaiting(Thread thread, String method) throws InterruptedException {
    while (true) {
      for (StackTraceElement frame : thread.getStackTrace()) {
        if (frame.getMethodName().equals(method) && thread.getState() == Thread.State.WAITING) {
          return;
        }
      }
      Thread.sleep(1);
    }
  }

  Client serve(ServiceBinder binder) throws IOException {
    return serve(binder.build());
  }

  Client serve(ServerServiceDefinition service) throws IOException {
    String name = InProcessServerBuilder.generateName();
    InProcessServerBuilder servers = InProcessServerBuilder.forName(name).addService(service);
    InProcessChannelBuilder channels = InProcessChannelBuilder.forName(name).intercept(this);
    server = (direct ? servers.directExecutor() : servers).build().start();
    channel = (direct ? channels.directExecutor() : channels).build();
    return new Client(channel, CallOptions.DEFAULT);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    if (server != null) {
      channel.shutdownNow();
      server.shutdownNow();
    }
  }

  @Override
  public <Q, R> ClientCall<Q, R> interceptCall(
      MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
    return new SimpleForwardingClientCall<>(next.newCall(method, options)) {
      @Override
      public void start(Listener<R> listener, Metadata headers) {
        super.start(
            new SimpleForwardingClientCallListener<>(listener) {
              @Override
              public void onClose(Status status, Metadata trailers) {
                closedWith =
                    status.isOk()
                        ? status
                        : status.withCause(new OutcomeCause(outcome, fate, null));
                super.onClose(closedWith, trailers);
              }
            },
            headers);
      }
    };
  }

  private static Rpc<Int32Value, Int32Value> rpc(String name) {
    return Rpc.of(FILE, "S", name, n(0), n(0));
  }

  private static FileDescriptor file() {
    FileDescriptor wrappers = Int32Value.getDescriptor().getFile();
    ServiceDescriptorProto.Builder service =
        ServiceDescriptorProto.newBuilder()
            .setName("S")
            .addMethod(method("Unary"))
            .addMethod(method("Down").setServerStreaming(true))
            .addMethod(method("Up").setClientStreaming(true))
            .addMethod(method("Both").setClientStreaming(true).setServerStreaming(true));
    FileDescriptorProto.Builder file =
        FileDescriptorProto.newBuilder().setName("s.proto").addDependency(wrappers.getName());
    try {
      return FileDescriptor.buildFrom(
          file.addService(service).build(), new FileDescriptor[] {wrappers});
    } catch (DescriptorValidationException e) {
      throw new IllegalStateException(e);
    }
  }

  private static MethodDescriptorProto.Builder method(String name) {
    return MethodDescriptorProto.newBuilder()
        .setName(name)
        .setInputType(".google.protobuf.Int32Value")
        .setOutputType(".google.protobuf.Int32Value");
  }

  static final class Client extends AbstractStub<Client> {
    Client(Channel channel, CallOptions options) {
      super(channel, options);
    }

    @Override
    protected Client build(Channel channel, CallOptions options) {
      return new Client(channel, options);
    }
  }
}
