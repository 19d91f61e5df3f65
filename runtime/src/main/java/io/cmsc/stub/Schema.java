package io.cmsc.stub;

import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Descriptors.MethodDescriptor;
import com.google.protobuf.Descriptors.ServiceDescriptor;
import io.grpc.protobuf.ProtoMethodDescriptorSupplier;
import io.grpc.protobuf.ProtoServiceDescriptorSupplier;

/** A service's protobuf descriptors, in the form that gRPC's reflection service looks for. */
class Schema implements ProtoServiceDescriptorSupplier {
  private final ServiceDescriptor service;

  private Schema(ServiceDescriptor service) {
    this.service = service;
  }

  static Schema of(FileDescriptor file, String fullName) {
    for (ServiceDescriptor service : file.getServices()) {
      if (service.getFullName().equals(fullName)) {
        return new Schema(service);
      }
    }
    throw stale(file, fullName);
  }

  MethodDescriptor method(String name) {
    MethodDescriptor method = service.findMethodByName(name);
    if (method == null) {
      throw stale(service.getFile(), service.getFullName() + "." + name);
    }
    return method;
  }

  @Override
  public FileDescriptor getFileDescriptor() {
    return service.getFile();
  }

  @Override
  public ServiceDescriptor getServiceDescriptor() {
    return service;
  }

  private static IllegalStateException stale(FileDescriptor file, String name) {
    return new IllegalStateException(
        "the message classes of %s have no %s: generate them and the stubs from the same file"
            .formatted(file.getName(), name));
  }

  /** The same for one method. */
  static final class OfMethod extends Schema implements ProtoMethodDescriptorSupplier {
    private final MethodDescriptor method;

    OfMethod(MethodDescriptor method) {
      super(method.getService());
      this.method = method;
    }

    @Override
    public MethodDescriptor getMethodDescriptor() {
      return method;
    }
  }
}
