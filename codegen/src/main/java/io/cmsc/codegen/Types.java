package io.cmsc.codegen;

import com.palantir.javapoet.ClassName;

/** The library types that generated code mentions. The generator itself does not load them. */
final class Types {
  static final ClassName ABSTRACT_STUB = ClassName.get("io.grpc.stub", "AbstractStub");
  static final ClassName BINDABLE_SERVICE = ClassName.get("io.grpc", "BindableService");
  static final ClassName CALL_OPTIONS = ClassName.get("io.grpc", "CallOptions");
  static final ClassName CHANNEL = ClassName.get("io.grpc", "Channel");
  static final ClassName METHOD_DESCRIPTOR = ClassName.get("io.grpc", "MethodDescriptor");
  static final ClassName SERVICE_DEFINITION = ClassName.get("io.grpc", "ServerServiceDefinition");
  static final ClassName SERVICE_DESCRIPTOR = ClassName.get("io.grpc", "ServiceDescriptor");

  static final ClassName CALL_RESULT = ClassName.get("io.cmsc", "CallResult");
  static final ClassName BIDI_STREAM = stub("BidiStream");
  static final ClassName RECEIVER = stub("Receiver");
  static final ClassName REPLY_STREAM = stub("ReplyStream");
  static final ClassName REQUEST_STREAM = stub("RequestStream");
  static final ClassName RPC = stub("Rpc");
  static final ClassName SENDER = stub("Sender");
  static final ClassName SERVICE_BINDER = stub("ServiceBinder");

  static final ClassName FUTURE = ClassName.get("java.util.concurrent", "CompletableFuture");

  private Types() {}

  private static ClassName stub(String name) {
    return ClassName.get("io.cmsc.stub", name);
  }
}
