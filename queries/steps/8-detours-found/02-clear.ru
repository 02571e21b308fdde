# The states are scratch work, and no part of the assessment.
PREFIX search: <urn:ora-kg:search#>

DELETE WHERE { ?state search:of ?a ; search:at ?b ; search:lacks ?c ; search:extra ?d } ;
DELETE WHERE { ?pathway search:needs ?need . ?need search:token ?a ; search:lastChance ?b } ;
DELETE WHERE { ?pathway search:findsElsewhere ?control } ;
DELETE WHERE { ?pathway search:from ?a ; search:to ?b ; search:toDepth ?c }
