package frp;

/** Its message names the cause and the fix. */
class FrpException extends RuntimeException {
  private static final long serialVersionUID = 1;

  FrpException(String message) {
    super(message, null, false, false);
  }
}
