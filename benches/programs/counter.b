Adds one to a binary number four million times and prints its bits
Each bit has a mark beside it by which to find the way back

>>>>> ++++++++++++++++++++++++ [ [->>+<<] + >> - ] <<[<<] <<<
++++++++ ++++++++ ++++++++ ++++++++ ++++++++ ++++++++ ++++++++ ++++++++
[> - [> - [
  >>>> [->>] + < [<<] <
-] <-] <-]
>>>>> [>.>]
