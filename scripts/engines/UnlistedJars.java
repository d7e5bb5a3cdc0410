import java.io.File;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Arrays;

/**
 * A system class loader for the jars in the folder {@code pegasus.jars}, which it does not list.
 *
 * <p>A job server sends the engine, with every job, each jar that its class loader lists. The
 * engines here already run from the same jars. It has to be the system class loader, since Flink
 * looks there for the classes of a job's configuration and of its failure.
 */
public final class UnlistedJars extends URLClassLoader {
  static {
    registerAsParallelCapable();
  }

  public UnlistedJars(ClassLoader parent) throws MalformedURLException {
    super(new URL[0], parent);
    File folder = new File(System.getProperty("pegasus.jars"));
    File[] jars = folder.listFiles((dir, name) -> name.endsWith(".jar"));
    Arrays.sort(jars);
    for (File jar : jars) {
      addURL(jar.toURI().toURL());
    }
  }

  @Override
  public URL[] getURLs() {
    return new URL[0];
  }
}
