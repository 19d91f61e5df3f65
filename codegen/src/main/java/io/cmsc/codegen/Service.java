package io.cmsc.codegen;

import com.google.protobuf.Descriptors.MethodDescriptor;
import com.google.protobuf.Descriptors.ServiceDescriptor;
import com.palantir.javapoet.ClassName;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A service, checked, with every name that its class will use.
 *
 * @param userTypes the protobuf classes that the generated code mentions
 */
record Service(
    ServiceDescriptor descriptor,
    ClassName className,
    ClassName outerClass,
    String nameField,
    String descriptorField,
    List<Method> methods,
    List<ClassName> userTypes) {

  /** The one type that a client inherits from gRPC's AbstractStub. */
  private static final String INHERITED_TYPE = "StubFactory";

  /** The four kinds of method, by the name of their entry in Rpc and ServiceBinder. */
  enum Kind {
    UNARY("unary"),
    SERVER_STREAM("serverStream"),
    CLIENT_STREAM("clientStream"),
    BIDI_STREAM("bidiStream");

    final String entry;

    Kind(String entry) {
      this.entry = entry;
    }

    static Kind of(MethodDescriptor method) {
      if (method.isClientStreaming()) {
        return method.isServerStreaming() ? BIDI_STREAM : CLIENT_STREAM;
      }
      return method.isServerStreaming() ? SERVER_STREAM : UNARY;
    }
  }

  record Method(
      MethodDescriptor descriptor,
      Kind kind,
      String name,
      String getter,
      String field,
      ClassName request,
      ClassName reply,
      Defaults defaults,
      String comment) {}

  static Service of(ServiceDescriptor service) throws BadInputException {
    ClassName outerClass = Names.outerClass(service.getFile(), service);
    List<ClassName> userTypes = new ArrayList<>(List.of(outerClass));
    for (MethodDescriptor method : service.getMethods()) {
      userTypes.add(Names.messageClass(method.getInputType(), method));
      userTypes.add(Names.messageClass(method.getOutputType(), method));
    }
    if (packagelessNames(userTypes).contains(INHERITED_TYPE)) {
      throw new BadInputException(
          service,
          "gRPC's own " + INHERITED_TYPE + " hides a class of that name: set java_package");
    }

    // In an expression, a field would hide a class or a package of the same name.
    Set<String> fields = new HashSet<>();
    for (ClassName type : userTypes) {
      fields.add(type.topLevelClassName().simpleName());
      fields.add(type.canonicalName().split("\\.", 2)[0]);
    }
    String nameField = Names.claim("SERVICE_NAME", fields);
    String descriptorField = Names.claim("SERVICE", fields);

    Set<String> names = new HashSet<>(Names.RESERVED_METHODS);
    Set<String> getters = new HashSet<>();
    Defaults defaults = Defaults.of(service);
    List<Method> methods = new ArrayList<>();
    for (MethodDescriptor method : service.getMethods()) {
      methods.add(
          new Method(
              method,
              Kind.of(method),
              Names.claim(Names.lowerCamel(method.getName()), names),
              Names.claim("get" + Names.upperCamel(method.getName()) + "Method", getters),
              Names.claim(Names.constant(method.getName()) + "_RPC", fields),
              unhidden(Names.messageClass(method.getInputType(), method)),
              unhidden(Names.messageClass(method.getOutputType(), method)),
              defaults.overriddenBy(method),
              Comments.of(method)));
    }
    return new Service(
        service,
        Names.serviceClass(service),
        outerClass,
        nameField,
        descriptorField,
        methods,
        userTypes);
  }

  /** Names a nested type, so that it hides no class that has no longer name to go by. */
  ClassName nested(String wanted) {
    return className.nestedClass(Names.claim(wanted, packagelessNames(userTypes)));
  }

  boolean hasStreams() {
    return methods.stream().anyMatch(method -> method.kind() != Kind.UNARY);
  }

  /** JavaPoet shortens any name from the file's own package, unless told that it has none. */
  private static ClassName unhidden(ClassName type) {
    return type.topLevelClassName().simpleName().equals(INHERITED_TYPE)
        ? ClassName.get("", type.canonicalName())
        : type;
  }

  private static Set<String> packagelessNames(List<ClassName> types) {
    return types.stream()
        .filter(type -> type.packageName().isEmpty())
        .map(type -> type.topLevelClassName().simpleName())
        .collect(Collectors.toCollection(HashSet::new));
  }
}
