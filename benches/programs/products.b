Multiplies pairs of bytes by repeated addition and prints the running sums

++++++++++++++++++++++++++++++++++++++++++++++++++++++++++++++++ [> -[
  [->+>+<<] >> [-<<+>>] <
  [- << [->>>+>+<<<<] >>> [-<<<+>>>] < ]
  < -] >>>. <<<< -]
